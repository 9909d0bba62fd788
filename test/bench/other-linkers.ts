// The README's table: each tool links the same library into the same running Vite app.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { npmInstall } from '../editor/support/set-up';
import { buttonSource, Shop } from '../example/shop';
import { ensureManagers, MANAGERS } from '../other-managers/managers';
import { makeTemporaryFolder, writeFiles } from '../support/scratch';

const YALC = '1.0.0-pre.53';
const PATIENCE = 10_000;

interface Linker {
  manager?: string[];
  link(shop: Shop): Promise<unknown>;
  /** What it needs after each edit. */
  push?(shop: Shop): Promise<unknown>;
}

function linkers(): Record<string, Linker> {
  const folder = makeTemporaryFolder();
  writeFiles(folder, { 'package.json': { dependencies: { yalc: YALC } } });
  npmInstall(folder);
  const yalc = (shop: Shop, ...words: string[]) =>
    shop.run(path.join(folder, 'node_modules/.bin/yalc'), ...words, '--store-folder', shop.path('yalc'));
  const withYalc = (command: string): Linker => ({
    link: async (shop) => {
      await shop.within('ui', () => yalc(shop, 'publish'));
      await yalc(shop, command, '@acme/ui');
    },
    push: (shop) => shop.within('ui', () => yalc(shop, 'push')),
  });
  ensureManagers();
  const [pnpm = ''] = MANAGERS['pnpm 12']!.program();
  return {
    'npm link': { link: (shop) => shop.npm('link', '../ui') },
    'yalc add': withYalc('add'),
    'yalc link': withYalc('link'),
    'pnpm link': { manager: [pnpm], link: (shop) => shop.run(pnpm, 'link', '../ui') },
    'lockstep link --sync --watch': {
      link: async (shop) => shop.keepRunning(shop.start(['link', '../ui', '--build', '--watch'])),
    },
  };
}

export async function compareLinkers(): Promise<void> {
  for (const [name, linker] of Object.entries(linkers())) {
    const shop = await Shop.open(linker.manager);
    try {
      console.log(`\n${name}`);
      console.table(await observe(shop, linker));
    } finally {
      await shop.close();
    }
  }
}

async function observe(shop: Shop, { manager, link, push }: Linker): Promise<object> {
  let page = await shop.serve();
  await page.getByText('From the registry').waitFor();
  const shows = (text: string) =>
    page
      .getByText(text)
      .waitFor({ timeout: PATIENCE })
      .then(
        () => true,
        () => false,
      );
  const status = async () => (await shop.git('status', '--short')).stdout.trim().replace(/\s+/g, ' ');
  const entry = () => fs.realpathSync(shop.path('app/node_modules/@acme/ui/index.js'));
  const reactOf = (file: string) => createRequire(file).resolve('react');
  const isLinkedAfter = async (...words: string[]) => {
    const { status } = await shop.spawn(manager?.[0] ?? 'npm', words).outcome;
    if (status !== 0) return 'the command fails';
    await sleep(PATIENCE);
    return !fs.readFileSync(entry(), 'utf8').includes('From the registry');
  };
  const editShows = async (text: string) => {
    shop.write({ 'ui/index.js': buttonSource(text, 'green') });
    await push?.(shop);
    return shows(text);
  };

  await link(shop);
  const seen = {
    'the link reaches the open tab': await shows('From my folder'),
    'git status': await status(),
    'one React, by Node': reactOf(entry()) === reactOf(shop.path('app/main.jsx')),
    'an edit reaches the open tab': await editShows('First edit'),
  };
  await shop.stopServing();
  page = await shop.serve(['--force']);
  await shows('First edit');
  // The tab is still connecting to the server.
  await sleep(1500);
  return {
    ...seen,
    'an edit does after vite --force': await editShows('Second edit'),
    'linked after ci': await isLinkedAfter('ci'),
    'linked again, and after install': await link(shop).then(() => isLinkedAfter('install')),
    'git status then': await status(),
  };
}
