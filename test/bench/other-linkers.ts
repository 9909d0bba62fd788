// The README's table: each tool gets an edit of the same library into the same running Vite app, and then to a teammate.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { npmInstall } from '../editor/support/set-up';
import { buttonSource, Shop } from '../example/shop';
import { ensureManagers, MANAGERS } from '../other-managers/managers';
import { makeTemporaryFolder, writeFiles } from '../support/scratch';

const YALC = '1.0.0-pre.53';
const PATCH_PACKAGE = '8';
const PATIENCE = 10_000;
const INSTALLED = 'app/node_modules/@acme/ui/index.js';

interface Linker {
  manager?: string[];
  /** What a project does once to use the tool. */
  setUp?(shop: Shop): Promise<unknown>;
  link(shop: Shop): Promise<unknown>;
  /** The file that its user edits, if that is not the clone's. */
  edited?: string;
  /** What it needs after each edit. */
  push?(shop: Shop): Promise<unknown>;
  /** What it needs before the fix is committed. */
  share?(shop: Shop): Promise<unknown>;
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
  const makePatch = (shop: Shop) => shop.run(shop.path('app/node_modules/.bin/patch-package'), '@acme/ui');
  ensureManagers();
  const [pnpm = ''] = MANAGERS['pnpm 12']!.program();
  return {
    'npm link': { link: (shop) => shop.npm('link', '../ui') },
    'yalc add': withYalc('add'),
    'yalc link': withYalc('link'),
    'pnpm link': { manager: [pnpm], link: (shop) => shop.run(pnpm, 'link', '../ui') },
    'patch-package': {
      async setUp(shop) {
        await shop.npm('install', '--save-dev', `patch-package@${PATCH_PACKAGE}`);
        await shop.npm('pkg', 'set', 'scripts.postinstall=patch-package');
        await shop.commit('app');
      },
      link: (shop) => (shop.write({ [INSTALLED]: shop.read('ui/index.js') }), makePatch(shop)),
      edited: INSTALLED,
      push: makePatch,
    },
    'lockstep link --build --watch': {
      link: async (shop) => shop.keepRunning(shop.start(['link', '../ui', '--build', '--watch'])),
      share: (shop) => shop.lockstep('vendor', '--build'),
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

async function observe(shop: Shop, linker: Linker): Promise<object> {
  const { manager, setUp, link, edited = 'ui/index.js', push } = linker;
  await setUp?.(shop);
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
  const entry = () => fs.realpathSync(shop.path(INSTALLED));
  const reactOf = (file: string) => createRequire(file).resolve('react');
  const isLinkedAfter = async (...words: string[]) => {
    const { status } = await shop.spawn(manager?.[0] ?? 'npm', words).outcome;
    if (status !== 0) return 'the command fails';
    await sleep(PATIENCE);
    return !fs.readFileSync(entry(), 'utf8').includes('From the registry');
  };
  const editShows = async (text: string) => {
    shop.write({ [edited]: buttonSource(text, 'green') });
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
  const isShownAfterRestart = await shows('First edit');
  // The tab is still connecting to the server.
  await sleep(1500);
  return {
    ...seen,
    'both do after vite --force': isShownAfterRestart,
    'the next edit does too': await editShows('Second edit'),
    'linked after ci': await isLinkedAfter('ci'),
    'linked again, and after install': await link(shop).then(() => isLinkedAfter('install')),
    'git status then': await status(),
    ...(await shareWithTeammate(shop, linker)),
  };
}

/** All that git shows is committed. The teammate has no clone of the library. */
async function shareWithTeammate(shop: Shop, { manager, link, share }: Linker): Promise<object> {
  await link(shop);
  await share?.(shop);
  await shop.git('add', '.');
  await shop.git('commit', '--allow-empty', '-m', 'Fix');
  await shop.git('clone', '.', shop.path('teammate/app'));
  const hasFixAfter = async (...words: string[]) => {
    const { status } = await shop.within(
      'teammate/app',
      () => shop.spawn(manager?.[0] ?? 'npm', words).outcome,
    );
    if (status !== 0 || !shop.exists(`teammate/${INSTALLED}`)) return 'no package';
    return !shop.read(`teammate/${INSTALLED}`).includes('From the registry');
  };
  return {
    "a teammate's ci has the fix": await hasFixAfter('ci'),
    'with --ignore-scripts too': await hasFixAfter('ci', '--ignore-scripts'),
  };
}
