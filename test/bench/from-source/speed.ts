// `link --source --watch` beside the clone's own `--build --watch`, on real libraries: the first link, and a save.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeFiles } from '../../support/scratch';
import { CLI, ENVIRONMENT, percentile, report, SCRATCH, timeProcess } from '../measure';
import { measureTab } from './tab';

/** The source that is edited, and a published file that it ends up in. */
const LIBRARIES = [
  ['zustand@5.0.15', 'src/vanilla.ts', 'esm/vanilla.mjs'],
  ['jotai@2.19.1', 'src/vanilla/atom.ts', 'esm/vanilla.mjs'],
  ['@floating-ui/dom@1.7.4', 'src/index.ts', 'dist/floating-ui.dom.mjs'],
  ['mobx@7.0.3', 'src/mobx.ts', 'dist/mobx.mjs'],
  ['@emotion/react@11.14.0', 'src/index.ts', 'dist/emotion-react.esm.js'],
] as const;
const SAVES = { '--source': 9, '--build': 3 };

export async function measureFromSource(): Promise<void> {
  console.log('\nfrom source, as a share of --build');
  const ratios = { 'first link': [] as number[], save: [] as number[] };
  for (const library of LIBRARIES) {
    const [source, build] = [await measure(library, '--source'), await measure(library, '--build')];
    for (const work of ['first link', 'save'] as const) {
      const times = [source, build].map((each) => (each[work] / 1000).toFixed(2));
      ratios[work].push(source[work] / build[work]);
      report(`${library[0]} ${work}`, `${times.join(' and ')} s`, source[work] / build[work], undefined, '');
    }
  }
  for (const [work, all] of Object.entries(ratios)) {
    report(work, 'median of five', percentile(all, 0.5), 0.1, '');
  }
  await measureTab();
}

/** Each way starts with a new app and no clone, so the first link includes the clone. */
async function measure([spec, source, published]: (typeof LIBRARIES)[number], flag: keyof typeof SAVES) {
  const name = spec.replace(/(.)@.*/, '$1');
  const folder = fs.mkdtempSync(path.join(SCRATCH, 'speed-'));
  const app = path.join(folder, 'app');
  writeFiles(app, { 'package.json': { name: 'app' } });
  timeProcess(app, ['npm', 'install', '--ignore-scripts', spec]);

  const start = performance.now();
  const words = [...CLI.slice(1), 'link', name, '--clone', flag, '--watch'];
  const watcher = spawn(CLI[0]!, words, { cwd: app, env: ENVIRONMENT });
  const ended = once(watcher, 'exit');
  let printed = '';
  for (const stream of [watcher.stdout, watcher.stderr]) stream.on('data', (text) => (printed += text));
  const until = async (isDone: () => boolean) => {
    for (const deadline = Date.now() + 900_000; !isDone(); await sleep(3)) {
      if (watcher.exitCode !== null || Date.now() > deadline) throw new Error(`${spec} ${flag}:\n${printed}`);
    }
  };
  const list = async () => {
    const { stdout } = spawn(CLI[0]!, [...CLI.slice(1), 'link', '--list', '--json'], {
      cwd: app,
      env: ENVIRONMENT,
    });
    return JSON.parse((await stdout.toArray()).join('')) as { name: string; folder: string; state: string }[];
  };
  try {
    await until(() => printed.includes('Watching'));
    const first = performance.now() - start;
    const file = path.join((await list()).find((link) => link.name === name)!.folder, source);
    const [text, copy] = [fs.readFileSync(file, 'utf8'), path.join(app, 'node_modules', name, published)];
    const saves: number[] = [];
    for (let round = 0; round < SAVES[flag]; round++) {
      do await sleep(flag === '--build' ? 5000 : 500);
      while ((await list()).some(({ state }) => state === 'building'));
      const [mark, saved] = [`saved-${round}`, performance.now()];
      fs.writeFileSync(file, `${text}\nObject.assign(Object, { mark: '${mark}' });\n`);
      await until(() => fs.existsSync(copy) && fs.readFileSync(copy, 'latin1').includes(mark));
      saves.push(performance.now() - saved);
    }
    return { 'first link': first, save: percentile(saves, 0.5) };
  } finally {
    watcher.kill();
    await ended;
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
