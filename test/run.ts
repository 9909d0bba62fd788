// Runs the test files whose paths contain one of the arguments, or all of them.
// Without a flag: the quick ones, which need only Node and git. `--all` adds the others, and `--others` runs those alone.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';

const QUICK_FOLDERS = ['docs', 'extension', 'server'];

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { all: { type: 'boolean' }, others: { type: 'boolean' } },
    allowPositionals: true,
  });
  const filters = positionals.map((filter) => filter.replaceAll('\\', '/'));
  const isQuick = (file: string): boolean => QUICK_FOLDERS.includes(file.split('/')[1]!);
  const matching = fs
    .readdirSync('test', { recursive: true, encoding: 'utf8' })
    .map((file) => `test/${file.replaceAll(path.sep, '/')}`)
    .filter((file) => file.endsWith('.test.ts') && !file.startsWith('test/live/'))
    .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
    .sort();
  let files = matching.filter((file) => (isQuick(file) ? !values.others : values.all || values.others));
  if (files.length === 0) {
    const advice = matching.length > 0 && !values.others ? ' "npm run test:all" has some that do.' : '';
    throw new Error(`No test file matches ${filters.join(' or ')}.${advice}`);
  }

  let needsNetwork = false;
  if (!files.every(isQuick)) ({ files, needsNetwork } = (await import('./tools')).prepareToolsFor(files));

  const run = ([command = '', ...words]: string[], stdio: 'inherit' | 'ignore') =>
    spawnSync(command, words, { stdio }).status;
  // Where it is permitted, the tests get a network that has only loopback.
  const loopbackOnly = ['unshare', '--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];
  const isolation = !needsNetwork && run([...loopbackOnly, 'true'], 'ignore') === 0 ? loopbackOnly : [];
  // The others wait for editors and servers much of the time.
  const concurrency = files.every(isQuick) ? 2 : 3;
  const flags = [
    '--test',
    '--test-reporter=spec',
    `--test-concurrency=${concurrency}`,
    '--test-timeout=900000',
  ];
  process.exitCode =
    run([...isolation, process.execPath, '--import', 'tsx', ...flags, ...files], 'inherit') ?? 1;
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
