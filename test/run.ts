// `npm test`: every test, or those whose path contains one of the arguments.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { usesDesktopEditor } from './editor/host-runners';
import { ensureChromium, ensureCodeServer } from './editor/set-up';

const BROWSER_TEST = path.join('test', 'editor', 'browser.test.ts');

const filters = process.argv.slice(2).map((filter) => path.normalize(filter));
let files = fs
  .readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((file) => path.join('test', file))
  .filter((file) => file.endsWith('.test.ts'))
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
  .sort();
if (files.length === 0) throw new Error(`No test file matches ${filters.join(' or ')}.`);

if (process.platform === 'win32' && files.includes(BROWSER_TEST)) {
  console.warn(`NOT RUN: ${BROWSER_TEST} needs code-server, which does not run on Windows.`);
  files = files.filter((file) => file !== BROWSER_TEST);
}
const editorFiles = files.filter((file) => file.startsWith(path.join('test', 'editor')));
if (files.includes(BROWSER_TEST) || (editorFiles.length > 0 && !usesDesktopEditor)) {
  ensureCodeServer();
  ensureChromium();
}

// Where it is permitted, the tests get a network that has only loopback. Desktop VS Code must be downloaded.
const LOOPBACK_ONLY = ['unshare', '--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];
const run = ([command = '', ...words]: string[], stdio: 'inherit' | 'ignore') =>
  spawnSync(command, words, { stdio }).status;
const isolation = !usesDesktopEditor && run([...LOOPBACK_ONLY, 'true'], 'ignore') === 0 ? LOOPBACK_ONLY : [];

const runner = [
  process.execPath,
  '--import',
  'tsx',
  '--test',
  '--test-reporter=spec',
  '--test-concurrency=2',
  '--test-timeout=900000',
];
process.exitCode = run([...isolation, ...runner, ...files], 'inherit') ?? 1;
