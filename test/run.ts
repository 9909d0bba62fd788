// `npm test`: every test but the live ones, or those whose path contains one of the arguments.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ensureTemplates } from './dev-servers/templates';
import { usesDesktopEditor } from './editor/host-runners';
import { ensureChromium, ensureCodeServer } from './editor/set-up';
import { ensureManagers } from './other-managers/managers';
import { ensureWindows } from './other-systems/wine';

const needsBrowser = (file: string): boolean => file.startsWith(path.join('test', 'editor', 'browser'));

const filters = process.argv.slice(2).map((filter) => path.normalize(filter));
let files = fs
  .readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((file) => path.join('test', file))
  .filter((file) => file.endsWith('.test.ts') && !file.startsWith(path.join('test', 'live')))
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
  .sort();
if (files.length === 0) throw new Error(`No test file matches ${filters.join(' or ')}.`);

if (process.platform === 'win32') {
  for (const file of files.filter(needsBrowser)) {
    console.warn(`NOT RUN: ${file} needs code-server, which does not run on Windows.`);
  }
  files = files.filter((file) => !needsBrowser(file));
}
const editorFiles = files.filter((file) => file.startsWith(path.join('test', 'editor')));
// One test borrows code-server's Node 24.
if (process.platform !== 'win32' && files.some((file) => file.endsWith('settings.test.ts'))) {
  ensureCodeServer();
}
if (process.platform === 'linux' && files.some((file) => file.endsWith('windows.test.ts'))) ensureWindows();
if (files.some((file) => /other-managers|browser-pnpm/.test(file))) ensureManagers();
if (files.some(needsBrowser) || (editorFiles.length > 0 && !usesDesktopEditor)) {
  ensureCodeServer();
  ensureChromium();
}

if (files.some((file) => file.startsWith(path.join('test', 'dev-servers')) || file.includes('browser-dev'))) {
  ensureTemplates();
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
