import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { pack } from '../../support/registry';
import { REPOSITORY } from '../../support/scratch';
import { Terminal } from '../../support/terminal';

const MARK = `node -e "require('fs').appendFileSync('ran', 'x')"`;
const scripted = (name: string, postinstall = MARK) => ({
  name,
  version: '1.0.0',
  scripts: { postinstall },
  bin: { [name]: 'index.js' },
});
const open = (manifest: object, files = {}) =>
  Terminal.open({ 'app/package.json': manifest, ...files }, [
    scripted('a'),
    scripted('b'),
    scripted('c'),
    scripted('failing', 'echo it broke && exit 3'),
  ]);
const runs = (terminal: Terminal, folder: string) =>
  terminal.exists(`${folder}/ran`) ? terminal.read(`${folder}/ran`).length : 0;
const runsOf = (terminal: Terminal, ...names: string[]) =>
  names.map((name) => runs(terminal, `app/node_modules/${name}`));

test('allowed scripts run, denied ones do not, and the rest are held until approved', async () => {
  const terminal = await open({
    dependencies: { a: '1', b: '1', c: '1' },
    allowScripts: { a: true, b: false },
  });
  const held = /The install scripts of c were held\. To run them: lockstep approve-scripts c\n/;
  assert.match((await terminal.lockstep('install')).stderr, held);
  assert.match((await terminal.lockstep('install')).stderr, held);
  assert.deepEqual(runsOf(terminal, 'a', 'b', 'c'), [1, 0, 0]);
  assert.ok(terminal.exists('app/node_modules/.bin/b') && terminal.exists('app/node_modules/.bin/c'));

  await terminal.refuses(
    ['approve-scripts', 'typo'],
    /typo has no install script waiting for approval\. These are waiting: c\./,
  );
  await terminal.lockstep('approve-scripts', 'c');
  assert.doesNotMatch((await terminal.lockstep('install')).stderr, /held/);
  assert.deepEqual(runsOf(terminal, 'a', 'b', 'c'), [1, 0, 1]);
  assert.deepEqual(terminal.readJson('app/package.json').allowScripts, { a: true, b: false, c: true });
});

test('a held script runs at the next install once it is allowed by hand, or by the flag', async () => {
  const dependencies = { a: '1', b: '1' };
  const terminal = await open({ dependencies });
  await terminal.lockstep('install');
  terminal.write({ 'app/.npmrc': 'allow-scripts=a\n' });
  await terminal.lockstep('install');
  assert.deepEqual(runsOf(terminal, 'a', 'b'), [1, 0]);
  await terminal.lockstep('install', '--dangerously-allow-all-scripts');
  assert.deepEqual(runsOf(terminal, 'a', 'b'), [1, 1]);
});

test("the project's own scripts and its folders' run, unless ignore-scripts is set", async () => {
  const manifest = {
    scripts: { prepare: MARK },
    dependencies: { a: '1', lib: 'file:../lib' },
    allowScripts: { a: true },
  };
  const terminal = await open(manifest, {
    'lib/package.json': { name: 'lib', scripts: { preinstall: MARK } },
  });
  const all = () => ['app', 'lib', 'app/node_modules/a'].map((folder) => runs(terminal, folder));
  await terminal.lockstep('install', '--ignore-scripts', '--dangerously-allow-all-scripts');
  assert.deepEqual(all(), [0, 0, 0]);
  terminal.remove('app/node_modules');
  await terminal.lockstep('install');
  assert.deepEqual(all(), [1, 1, 1]);
});

test('a package cannot borrow an approval by its name, or hide a script in its bundle', async () => {
  const dependencies = { a: 'npm:b@1', impostor: 'file:impostor.tgz', bundler: '1' };
  const terminal = await open(
    { dependencies, allowScripts: { a: true } },
    { 'app/impostor.tgz': pack(scripted('a')) },
  );
  terminal.registry.publish({
    name: 'bundler',
    version: '1.0.0',
    dependencies: { inner: '1' },
    bundleDependencies: ['inner'],
    files: { 'node_modules/inner/package.json': scripted('inner') },
  });
  const all = () => runsOf(terminal, 'a', 'impostor', 'bundler/node_modules/inner');

  assert.match(
    (await terminal.lockstep('install')).stderr,
    /scripts of b, bundler, file:impostor\.tgz were held/,
  );
  assert.deepEqual(all(), [0, 0, 0]);
  await terminal.lockstep('approve-scripts', '--all');
  assert.deepEqual(all(), [1, 1, 1]);
  terminal.remove('app/node_modules');
  await terminal.lockstep('install');
  assert.deepEqual(all(), [1, 1, 1]);
});

test('a failing script shows its output, and the install is undone', async () => {
  const terminal = await open({ allowScripts: { failing: true } });
  await terminal.lockstep('install', 'a');
  await terminal.refuses(
    ['install', 'failing'],
    /The postinstall script of failing@1\.0\.0 failed: .*\nit broke/,
  );
});

test("scripts find the node-gyp of the user's npm", async () => {
  const terminal = await open({
    scripts: { install: 'node-gyp --version && node -p process.env.npm_config_node_gyp' },
  });
  assert.match(
    (await terminal.lockstep('install')).stderr,
    /^v\d+\.\d+\.\d+\s+.*npm.node_modules.node-gyp.bin.node-gyp\.js/m,
  );
});

test("the project's own script can run lockstep without waiting for the install that started it", async () => {
  const postinstall = `node "${path.join(REPOSITORY, 'dist/cli.js')}" link ../lib`;
  const terminal = await open(
    { scripts: { postinstall }, dependencies: { a: '1' } },
    { 'lib/package.json': { name: 'a' }, 'lib/index.js': "module.exports = 'local';" },
  );
  await terminal.lockstep('install');
  assert.equal(await terminal.require('a'), 'local');
});
