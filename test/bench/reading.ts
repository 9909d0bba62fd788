// `check`, `changes` and the server, on large locks.
import fs from 'node:fs';
import path from 'node:path';
import { disk } from '../../server/model/disk/disk';
import { loadProject } from '../../server/model/loading/load-project';
import { withEarlierLock } from './earlier-lock';
import { generateProject } from './generated-project';
import { CLI, medians, report, timeProcess } from './measure';
import { measureServer } from './measure-server';

const ENTRIES = 3645;

const check = (folder: string) => timeProcess(folder, [...CLI, 'check'], { mayFind: true });
const npmLs = (folder: string) =>
  timeProcess(folder, ['npm', 'ls', '--all', '--package-lock-only'], { mayFind: true });

async function compareWithNpm(folder: string, name: string): Promise<void> {
  const lock = loadProject(disk, folder)?.npmLock;
  if (!lock || lock.problem) throw new Error(`${folder} needs a package.json and a readable lock.`);
  const {
    ours: { ms: ours },
    npm: { ms: npm },
  } = medians({ ours: () => check(folder), npm: () => npmLs(folder) });
  const { editP95, peakMegabytes } = await measureServer(folder);
  console.log(
    `\n${name}: ${lock.entries.size} entries, ${(fs.statSync(lock.file.path).size / 1e6).toFixed(1)} MB; npm ls takes ${npm.toFixed(0)} ms`,
  );
  report('check', `${ours.toFixed(0)} ms`, ours / npm, 0.15, 'of npm');
  report('edit to findings, p95', `${editP95.toFixed(1)} ms`, editP95 / npm, 0.01, 'of npm');
  console.log(`  ${'debounce'.padEnd(24)}none in the server`);
  report('server memory', '', peakMegabytes, 100, 'MB');

  const copy = withEarlierLock(folder);
  const { changes, checking } = medians({
    changes: () => timeProcess(copy, [...CLI, 'changes']),
    checking: () => check(copy),
  });
  report('changes', `${changes.ms.toFixed(0)} ms`, changes.ms / checking.ms, 2, 'of check');
}

async function compareSizes(small: string, large: string): Promise<void> {
  const checks = medians({ small: () => check(small), large: () => check(large) });
  const [before, after] = [await measureServer(small), await measureServer(large)];
  console.log(`\ngenerated, from ${ENTRIES} entries to ${10 * ENTRIES}`);
  const grows = (label: string, from: number, to: number, unit: string) =>
    report(label, `${from.toFixed(1)} to ${to.toFixed(1)} ${unit}`, to / from, 12, 'times');
  grows('check', checks.small.ms, checks.large.ms, 'ms');
  grows('edit to findings, p95', before.editP95, after.editP95, 'ms');
  grows('server memory', before.peakMegabytes, after.peakMegabytes, 'MB');
}

export async function measureReading(folders: string[]): Promise<void> {
  for (const folder of folders) await compareWithNpm(folder, path.basename(folder));
  if (folders.length > 0) return;
  const small = generateProject(ENTRIES);
  await compareWithNpm(small, 'generated');
  await compareSizes(small, generateProject(10 * ENTRIES));
}
