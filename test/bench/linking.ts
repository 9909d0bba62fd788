// `link` and `unlink` beside `npm link`, and how soon a saved file is in a synced copy.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { copyBenchApp } from './bench-app';
import { CLI, medians, percentile, report, reportBesideNpm, SCRATCH, timeProcess } from './measure';
import { measureIdle, watching } from './watcher';

const SAVES = 100;

export async function measureLinking(): Promise<void> {
  const [npmApp = '', app = ''] = ['npm-linking', 'linking'].map(copyBenchApp);
  for (const folder of [npmApp, app]) timeProcess(folder, [...CLI, 'ci']);
  // A real package of a thousand files.
  const source = path.join(SCRATCH, 'lodash');
  fs.cpSync(path.join(app, 'node_modules/lodash'), source, { recursive: true });
  const env = { npm_config_prefix: path.join(SCRATCH, 'prefix') };
  fs.mkdirSync(path.join(env.npm_config_prefix, 'lib'), { recursive: true });

  const { npm, link, unlink } = medians(
    {
      npm() {
        timeProcess(npmApp, [...CLI, 'install']);
        return timeProcess(npmApp, ['npm', 'link', source], { env });
      },
      link: () => timeProcess(app, [...CLI, 'link', source]),
      unlink: () => timeProcess(app, [...CLI, 'unlink']),
    },
    15,
  );
  console.log('\nlinking');
  reportBesideNpm('npm link', npm, npm);
  reportBesideNpm('link', link, npm, 0.25);
  reportBesideNpm('unlink', unlink, npm, 0.25);
  await measureSync(app, source);
  measureMonorepo(app);
}

/** Ten of the app's real packages, as the members of one monorepo. */
function measureMonorepo(app: string): void {
  const root = path.join(SCRATCH, 'monorepo');
  const { packages } = JSON.parse(fs.readFileSync(path.join(app, 'package-lock.json'), 'utf8'));
  const names = Object.keys(packages)
    .filter((location) => /^node_modules\/is-[^/]+$/.test(location) && !packages[location].dependencies)
    .slice(0, 10)
    .map((location) => path.basename(location));
  assert.equal(names.length, 10);
  timeProcess(app, [...CLI, 'unlink']);
  for (const name of names) {
    fs.cpSync(path.join(app, 'node_modules', name), path.join(root, name), { recursive: true });
  }
  fs.writeFileSync(path.join(root, 'package.json'), JSON.stringify({ workspaces: ['*'] }));
  const linking = (folder: string) => () => {
    const measured = timeProcess(app, [...CLI, 'link', folder, '--sync']);
    timeProcess(app, [...CLI, 'unlink']);
    return measured;
  };
  const { one, ten } = medians({ one: linking(path.join(root, names[0]!)), ten: linking(root) });
  report('ten members of a monorepo', `${ten.ms.toFixed(0)} ms`, ten.ms / one.ms, 10, 'of one link');
}

/** From before the write, which is before the watcher's event, until the copy has the new text. */
async function measureSync(app: string, source: string): Promise<void> {
  await watching(app, [source, '--sync'], async (pid) => {
    const copy = path.join(app, 'node_modules/lodash');
    const stamps = () =>
      fs
        .readdirSync(copy, { recursive: true, encoding: 'utf8' })
        .map((file) => `${file} ${fs.statSync(path.join(copy, file)).ctimeMs}`);
    const before = new Set(stamps());

    const times: number[] = [];
    for (let save = 0; save < SAVES; save++) {
      const text = `// save ${save}\n`;
      const start = performance.now();
      // Every other save is by a rename, as some editors do it.
      fs.writeFileSync(path.join(source, save % 2 ? 'map.js.tmp' : 'map.js'), text);
      if (save % 2) fs.renameSync(path.join(source, 'map.js.tmp'), path.join(source, 'map.js'));
      while (fs.readFileSync(path.join(copy, 'map.js'), 'utf8') !== text) {
        assert.ok(performance.now() - start < 30_000, 'The copy did not follow.');
        await sleep(1);
      }
      times.push(performance.now() - start);
      // Some land while the watcher is tidying up after the one before.
      await sleep(save % 10 === 9 ? 1000 + save : 100);
    }
    await sleep(2000);
    report(
      'save to synced copy, p95',
      `median ${percentile(times, 0.5).toFixed(0)}, most ${Math.max(...times).toFixed(0)}`,
      percentile(times, 0.95),
      50,
      'ms',
    );
    report(
      'files written, beside the marker',
      `of ${before.size}`,
      stamps().filter((stamp) => !before.has(stamp) && !stamp.startsWith('.lockstep-synced.json')).length,
      1,
      'file',
    );
    await measureIdle('idle watcher', pid);
  });
}
