// Runs the probe, which calls strangers' code, where it cannot write files, start processes or reach a network.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { requireNode24 } from '../../npm-12/npm-12';
import type { Subject } from './app';

export const PROBE_FOLDER = path.join(__dirname, 'probe');
let command: string[] | undefined;

export function runProbe({ root, app, name }: Subject, job: object) {
  command ??= [
    ...(spawnSync('unshare', ['--net', 'true']).status === 0 ? ['unshare', '--net'] : []),
    requireNode24(),
  ];
  const [program = '', ...words] = command;
  const flags = [
    '--permission',
    `--allow-fs-read=${root}`,
    `--allow-fs-read=${PROBE_FOLDER}`,
    '--experimental-import-meta-resolve',
    '--max-old-space-size=1024',
  ];
  const { output, stderr, status, signal } = spawnSync(
    program,
    [...words, ...flags, path.join(PROBE_FOLDER, 'main.mjs')],
    {
      cwd: app,
      env: { PATH: process.env.PATH, TZ: 'UTC' },
      input: JSON.stringify({ root, app, name, ...job }),
      // The answer has a descriptor of its own, because a package may print.
      stdio: ['pipe', 'ignore', 'pipe', 'pipe'],
      encoding: 'utf8',
      maxBuffer: Infinity,
      timeout: 90_000,
      killSignal: 'SIGKILL',
    },
  );
  if (status !== 0 || !output[3]) {
    throw new Error(`The probe ended with ${status ?? signal}. ${stderr.slice(-300)}`);
  }
  return JSON.parse(output[3]);
}
