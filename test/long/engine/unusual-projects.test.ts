// Projects that npm installs, in shapes that few have.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { runBesideNpm, writeTwice } from '../../support/beside-npm';
import { pack, v1 } from '../../support/registry';
import type { FileContents } from '../../support/scratch';
import { Terminal } from '../../support/terminal';

const LOCK = 'app/package-lock.json';
const bundling = (name: string, inner: object) =>
  v1(name, {
    dependencies: { inner: '1' },
    bundleDependencies: ['inner'],
    files: { 'node_modules/inner/package.json': v1('inner', inner) },
  });
const PACKAGES = [
  ...['leaf', 'other', 'stranger'].map((name) => v1(name)),
  { name: 'leaf', version: '2.0.0' },
  v1('branch', { dependencies: { leaf: '1' }, files: { 'index.js': "module.exports = require('leaf')" } }),
  v1('vendor', { dependencies: { stranger: '1' } }),
  v1('carrier', { dependencies: { vendor: 'file:vendor' }, files: { 'vendor/package.json': v1('vendor') } }),
  v1('kit', {
    files: { 'plugin/package.json': v1('plugin'), 'plugin/index.js': "module.exports = 'plugin'" },
  }),
  bundling('bundles-peer', { peerDependencies: { leaf: '1' } }),
  bundling('bundles-foreign', { os: ['aix'] }),
  v1('watcher', { optionalDependencies: { fsevents: '1' } }),
  v1('fsevents', { os: ['aix'] }),
];
const open = (manifest: object, files: FileContents = {}) =>
  Terminal.open({ 'app/package.json': { name: 'app', version: '1.0.0', ...manifest }, ...files }, PACKAGES);

async function assertHealthy(terminal: Terminal): Promise<void> {
  assert.deepEqual(await terminal.findings(), []);
  await terminal.npm('ci', '--dry-run');
}

test("an override to a local folder leads to the root's folder", async () => {
  const terminal = await open(
    { dependencies: { branch: '1' }, overrides: { leaf: 'file:./stubs/leaf' } },
    { 'app/stubs/leaf/package.json': v1('leaf'), 'app/stubs/leaf/index.js': "module.exports = 'stub'" },
  );
  for (const command of ['install', 'ci']) {
    await terminal.lockstep(command);
    assert.equal(await terminal.require('branch'), 'stub');
  }
  await assertHealthy(terminal);
});

test('with a version 1 lock, a folder that a package carries is not looked up in the registry', async () => {
  const terminal = await open({ dependencies: { carrier: '1' } }, { 'app/.npmrc': 'lockfile-version=1' });
  await terminal.npm('install');
  await terminal.lockstep('install', 'other');
  assert.equal(terminal.exists('app/node_modules/stranger'), false);
  assert.doesNotMatch(terminal.read(LOCK), /stranger/);
});

test('without a lock, a new workspace keeps the versions in its own node_modules', async () => {
  const terminal = await Terminal.open({}, PACKAGES);
  writeTwice(terminal, {
    'package.json': { name: 'app', workspaces: ['w'] },
    'w/package.json': v1('w', { dependencies: { leaf: '*' } }),
    'w/node_modules/leaf/package.json': v1('leaf'),
  });
  await terminal.within('theirs', () => terminal.npm('install'));
  await terminal.lockstep('install');
  const versions = (folder: string) =>
    Object.entries<{ version }>(terminal.readJson(`${folder}/package-lock.json`).packages).map(
      ([location, { version }]) => `${location} ${version}`,
    );
  assert.deepEqual(versions('app'), versions('theirs'));
  assert.ok(versions('app').includes('w/node_modules/leaf 1.0.0'));
});

test('the root can be its own workspace', async () => {
  const terminal = await open({ workspaces: ['.'], dependencies: { leaf: '1' } });
  await terminal.lockstep('install');
  await assertHealthy(terminal);
  assert.match((await terminal.lockstep('ls')).stdout, /app → file:\./);
});

test('a workspace outside the root gets its dependencies', async () => {
  const terminal = await open(
    { workspaces: ['../shared'] },
    {
      'shared/package.json': v1('shared', { dependencies: { leaf: '1' } }),
      'shared/index.js': "module.exports = require('leaf')",
    },
  );
  await terminal.lockstep('install');
  assert.equal(await terminal.require('shared'), 'leaf@1.0.0');
  await terminal.npm('ci', '--dry-run');
});

test('a workspace that is a symlink gets a nested version', async () => {
  const terminal = await open(
    { workspaces: ['packages/*'], dependencies: { leaf: '2' } },
    {
      'app/packages/.keep': '',
      'app/real/package.json': v1('w', { dependencies: { leaf: '1' } }),
      'app/real/index.js': "module.exports = require('leaf')",
    },
  );
  fs.symlinkSync(terminal.path('app/real'), terminal.path('app/packages/w'), 'junction');
  for (const words of [['install'], ['ci'], ['install', 'other']]) {
    await terminal.lockstep(...words);
    assert.deepEqual(
      [await terminal.require('w'), await terminal.require('leaf')],
      ['leaf@1.0.0', 'leaf@2.0.0'],
    );
  }
});

test('a folder inside another dependency installs on a fresh clone', async () => {
  const terminal = await open({ dependencies: { kit: '1', plugin: 'file:node_modules/kit/plugin' } });
  for (const command of ['install', 'install', 'ci']) {
    await terminal.lockstep(command);
    assert.deepEqual([await terminal.require('plugin'), await terminal.findings()], ['plugin', []]);
    terminal.remove('app/node_modules');
    await terminal.lockstep('check');
  }
});

test("a bundled package's peer is locked by the second install, and check says so until then", async () => {
  const terminal = await open({ dependencies: { 'bundles-peer': '1' } });
  await terminal.lockstep('install');
  assert.equal(
    (await terminal.attempt('check')).status,
    (await terminal.attemptNpm('ci', '--dry-run')).status,
  );
  await terminal.lockstep('install');
  assert.equal(await terminal.require('leaf'), 'leaf@1.0.0');
  await assertHealthy(terminal);
});

test('a package may bundle one for another system', async () => {
  const terminal = await Terminal.open({}, PACKAGES);
  writeTwice(terminal, { 'package.json': { name: 'app', dependencies: { 'bundles-foreign': '1' } } });
  assert.ok(await runBesideNpm(terminal, ['install']));
  // npm's own ci refuses this lock.
  await terminal.lockstep('ci');
  assert.deepEqual(terminal.snapshot('app'), terminal.snapshot('theirs'));
});

test('a version 1 lock that never named an optional package comes out as one that npm ci accepts', async () => {
  const terminal = await open({ dependencies: { watcher: '1' } }, { 'app/.npmrc': 'lockfile-version=1' });
  await terminal.npm('install');
  terminal.editJson(LOCK, ({ dependencies }) => {
    delete dependencies.fsevents;
    delete dependencies.watcher.requires;
  });
  await terminal.lockstep('install', 'other');
  await assertHealthy(terminal);
});

test('an entry that is only { optional: true } is fixed', async () => {
  const terminal = await open({ dependencies: { watcher: '1' } });
  await terminal.npm('install');
  terminal.editJson(LOCK, ({ packages }) => {
    delete packages['node_modules/fsevents'];
    packages['node_modules/watcher/node_modules/fsevents'] = { optional: true };
  });
  await terminal.lockstep('install');
  assert.match(terminal.read(LOCK), /fsevents-1\.0\.0\.tgz/);
  await assertHealthy(terminal);
});

test('an override to a local tarball is installed for an indirect dependency', async () => {
  const terminal = await open(
    { dependencies: { branch: '1' }, overrides: { leaf: 'file:./leaf.tgz' } },
    { 'app/leaf.tgz': pack({ name: 'leaf', version: '9.0.0' }) },
  );
  await terminal.lockstep('install');
  assert.equal(await terminal.require('branch'), 'leaf@9.0.0');
  await assertHealthy(terminal);
});
