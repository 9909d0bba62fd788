import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { environmentWithoutNpm, makeTemporaryFolder, REPOSITORY } from '../support/scratch';

export const CLI = [process.execPath, path.join(REPOSITORY, 'dist/cli.js')];
export const SCRATCH = makeTemporaryFolder();
export const ENVIRONMENT = { ...environmentWithoutNpm(), LOCKSTEP_HOME: path.join(SCRATCH, 'home') };

const GNU_TIME = '/usr/bin/time';
const measuresMemory = process.platform === 'linux' && fs.existsSync(GNU_TIME);

export interface Measured {
  ms: number;
  /** NaN without GNU time. */
  peakMegabytes: number;
}

/** From start to exit. With `mayFind`, exiting with 1 is a finding and no failure. */
export function timeProcess(cwd: string, words: string[], { mayFind = false, env = {} } = {}): Measured {
  const memoryFile = path.join(SCRATCH, 'memory');
  const [command = '', ...rest] = measuresMemory
    ? [GNU_TIME, '-q', '-f', '%M', '-o', memoryFile, ...words]
    : words;
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(command, rest, {
    cwd,
    env: { ...ENVIRONMENT, ...env },
    maxBuffer: Infinity,
    shell: command === 'npm' && process.platform === 'win32',
  });
  const ms = performance.now() - start;
  assert.ok(
    status === 0 || (mayFind && status === 1 && stdout.length > 0),
    `${words.join(' ')} failed: ${stdout}${stderr}`,
  );
  return { ms, peakMegabytes: measuresMemory ? Number(fs.readFileSync(memoryFile, 'utf8')) / 1024 : NaN };
}

/** Measures a command with no node_modules, and none of `alsoGone`. */
export function fromNothing(
  folder: string,
  words: string[],
  env = {},
  alsoGone: string[] = [],
): () => Measured {
  return () => {
    for (const gone of [path.join(folder, 'node_modules'), ...alsoGone]) {
      fs.rmSync(gone, { recursive: true, force: true });
    }
    // Or one tool would pay for writing out what the one before has left.
    spawnSync('sync');
    return timeProcess(folder, words, { env });
  };
}

/** Takes turns, so that a slow spell of the machine falls on all. The first round only warms the caches. */
export function medians<Name extends string>(
  measures: Record<Name, () => Measured>,
  runs = 7,
): Record<Name, Measured> {
  const named = Object.entries<() => Measured>(measures);
  const rounds = Array.from({ length: runs + 1 }, () => named.map(([, measure]) => measure())).slice(1);
  const median = (index: number, key: keyof Measured) =>
    percentile(
      rounds.map((round) => round[index]![key]),
      0.5,
    );
  const results = named.map(([name], index) => [
    name,
    { ms: median(index, 'ms'), peakMegabytes: median(index, 'peakMegabytes') },
  ]);
  return Object.fromEntries(results);
}

export function percentile(values: number[], fraction: number): number {
  return values.toSorted((one, other) => one - other)[Math.ceil(values.length * fraction) - 1]!;
}

export function report(
  label: string,
  measured: string,
  value: number,
  limit: number | undefined,
  unit: string,
): void {
  const verdict = limit === undefined ? '' : `, target ${limit}: ${value <= limit ? 'met' : 'MISSED'}`;
  console.log(`  ${label.padEnd(34)}${measured.padEnd(22)}${value.toPrecision(3)} ${unit}${verdict}`);
}

export function reportBesideNpm(
  label: string,
  { ms, peakMegabytes }: Measured,
  npm: Measured,
  limit?: number,
): void {
  report(label, `${ms.toFixed(0)} ms, ${peakMegabytes.toFixed(0)} MB`, ms / npm.ms, limit, 'of npm');
}
