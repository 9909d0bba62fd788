// `npm run bench [-- folder]`: the reading side, beside npm in the same run. docs/performance.md has the method.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { disk } from '../../server/model/disk';
import { loadProject } from '../../server/model/project';
import { REPOSITORY } from '../support/scratch';
import { generateProject } from './generated-project';
import { measureServer, percentile, timeProcess } from './measure';

const ENTRIES = 3645;
const RUNS = 7;

const check = (folder: string): number =>
  timeProcess(folder, process.execPath, path.join(REPOSITORY, 'dist/cli.js'), 'check');
const npmLs = (folder: string): number => timeProcess(folder, 'npm', 'ls', '--all', '--package-lock-only');

/** Takes turns, so that a slow spell of the machine falls on both. The first round only warms the disk cache. */
function medians(...measures: (() => number)[]): number[] {
  const rounds = Array.from({ length: RUNS + 1 }, () => measures.map((measure) => measure())).slice(1);
  return measures.map((_, index) =>
    percentile(
      rounds.map((round) => round[index]!),
      0.5,
    ),
  );
}

function report(label: string, measured: string, value: number, limit: number, unit: string): void {
  const verdict = `${value.toPrecision(3)} ${unit}, target ${limit}: ${value <= limit ? 'met' : 'MISSED'}`;
  console.log(`  ${label.padEnd(24)}${measured.padEnd(22)}${verdict}`);
}

async function compareWithNpm(folder: string, name: string): Promise<void> {
  const lock = loadProject(disk, folder)?.lock;
  if (!lock || lock.problem) throw new Error(`${folder} needs a package.json and a readable lock.`);
  const [ours = 0, npm = 0] = medians(
    () => check(folder),
    () => npmLs(folder),
  );
  const { editP95, peakMegabytes } = await measureServer(folder);
  console.log(
    `\n${name}: ${lock.entries.size} entries, ${(fs.statSync(lock.file.path).size / 1e6).toFixed(1)} MB; npm ls takes ${npm.toFixed(0)} ms`,
  );
  report('check', `${ours.toFixed(0)} ms`, ours / npm, 0.15, 'of npm');
  report('edit to findings, p95', `${editP95.toFixed(1)} ms`, editP95 / npm, 0.01, 'of npm');
  console.log(`  ${'debounce'.padEnd(24)}none in the server`);
  report('server memory', '', peakMegabytes, 100, 'MB');
}

async function compareSizes(small: string, large: string): Promise<void> {
  const [smallCheck = 0, largeCheck = 0] = medians(
    () => check(small),
    () => check(large),
  );
  const [before, after] = [await measureServer(small), await measureServer(large)];
  console.log(`\ngenerated, from ${ENTRIES} entries to ${10 * ENTRIES}`);
  const grows = (label: string, from: number, to: number, unit: string) =>
    report(label, `${from.toFixed(1)} to ${to.toFixed(1)} ${unit}`, to / from, 12, 'times');
  grows('check', smallCheck, largeCheck, 'ms');
  grows('edit to findings, p95', before.editP95, after.editP95, 'ms');
  grows('server memory', before.peakMegabytes, after.peakMegabytes, 'MB');
}

async function main(): Promise<void> {
  console.log(`Node ${process.version}, ${os.availableParallelism()} cores, ${os.cpus()[0]?.model}`);
  const given = process.argv
    .slice(2)
    .map((folder) => fs.realpathSync(path.resolve(process.env.INIT_CWD ?? '.', folder)));
  for (const folder of given) await compareWithNpm(folder, path.basename(folder));
  if (given.length > 0) return;
  const small = generateProject(ENTRIES);
  await compareWithNpm(small, 'generated');
  await compareSizes(small, generateProject(10 * ENTRIES));
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
