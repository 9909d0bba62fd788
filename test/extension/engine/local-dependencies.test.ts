import assert from 'node:assert/strict';
import fs from 'node:fs';
import { describe, test } from 'node:test';
import { installed, source, tracked } from '../../support/linked-app';
import { pack } from '../../support/registry';

const NEEDY = {
  'lib/package.json': { name: 'lib', version: '1.1.0', dependencies: { tool: '1' } },
  'lib/index.js': "module.exports = require('tool');",
};

test('every spelling of a path installs, passes ci, and is left as it was written', async () => {
  const terminal = await installed(
    {},
    { ...source('app/#pkgs/50% off', { name: 'odd' }), ...source('app/~name', { name: 'odd' }) },
  );
  const absolute = terminal.path('lib').replaceAll('\\', '/');
  terminal.env.HOME = terminal.env.USERPROFILE = terminal.folder;
  for (const lib of [
    'file:..\\lib',
    '..\\lib',
    'file://../lib',
    'file:///../lib',
    `file:${absolute}`,
    `file:/${absolute}`,
    `file:////${absolute}`,
    'file:~/lib',
    'file:./#pkgs/50% off',
    'file:~name',
  ]) {
    terminal.write({ 'app/package.json': { dependencies: { lib } } });
    terminal.remove('app/package-lock.json');
    await terminal.lockstep('install', 'other');
    await terminal.lockstep('ci');
    assert.equal(await terminal.require('lib'), 'local', lib);
    assert.deepEqual(terminal.readJson('app/package.json').dependencies, { lib, other: '^1.0.0' });
    assert.deepEqual(
      (await terminal.findings()).filter((code) => !/^(noncanonical|absolute)-path$/.test(code)),
      [],
      lib,
    );
  }
});

test('on the command line, backslashes and absolute paths are saved as relative, and a drive letter is refused', async () => {
  const terminal = await installed({}, { 'packed.tgz': pack({ name: 'packed', version: '1.0.0' }) });
  await terminal.lockstep('install', '..\\lib', `file://${terminal.path('packed.tgz')}`);
  assert.deepEqual(terminal.readJson('app/package.json').dependencies, {
    lib: 'file:../lib',
    packed: 'file:../packed.tgz',
  });
  await terminal.refuses(['install', 'file:q:/lib'], /No relative path leads/);
});

describe("an outside folder's dependencies", () => {
  test('are installed there, by its lock, before its own scripts run, and stay out of our lock', async () => {
    const scripts = { preinstall: `node -e "fs.writeFileSync('saw', require('../app/node_modules/lib'))"` };
    const terminal = await installed(
      {},
      { ...NEEDY, 'lib/package.json': { ...NEEDY['lib/package.json'], scripts } },
    );
    await terminal.within('lib', () => terminal.npm('install', '--package-lock-only', '--ignore-scripts'));
    terminal.registry.publish({ name: 'tool', version: '1.5.0' });

    await terminal.lockstep('install', '../lib');
    assert.equal(terminal.read('lib/saw'), 'tool@1.0.0');
    const before = tracked(terminal);
    terminal.remove('app/package-lock.json');
    await terminal.lockstep('install');
    assert.deepEqual(tracked(terminal), before);
    assert.doesNotMatch(before.join(), /node_modules\/tool/);
    assert.ok(!terminal.exists('app/node_modules/tool'));

    terminal.remove('lib/node_modules');
    assert.deepEqual(await terminal.findings(), ['link-missing-dependencies']);
    await terminal.lockstep('ci');
    assert.deepEqual(await terminal.findings(), []);
    await terminal.npm('ci');
  });

  test('are left to the package manager that owns it', async () => {
    const terminal = await installed({}, { ...NEEDY, 'lib/pnpm-lock.yaml': '' });
    assert.match(
      (await terminal.lockstep('install', '../lib')).stderr,
      /lib cannot load tool\. .*Use pnpm there/,
    );
    assert.ok(!terminal.exists('lib/node_modules'));
  });

  test('stay when it is uninstalled, which leaves no trace in the lock', async () => {
    const terminal = await installed({ other: '1' }, NEEDY);
    const before = terminal.snapshot('app');
    await terminal.lockstep('install', '../lib');
    const folder = terminal.snapshot('lib');
    await terminal.lockstep('uninstall', 'lib');
    assert.deepEqual([terminal.snapshot('app'), terminal.snapshot('lib')], [before, folder]);
  });
});

test('update leaves an installed local dependency alone, and installs a missing one', async () => {
  const terminal = await installed({ lib: 'file:../lib' });
  const stamp = () => fs.lstatSync(terminal.path('app/node_modules/lib')).ctimeMs;
  const before = [stamp(), tracked(terminal)];
  await terminal.lockstep('update');
  await terminal.lockstep('update', 'lib');
  assert.deepEqual([stamp(), tracked(terminal)], before);
  terminal.remove('app/node_modules/lib');
  await terminal.lockstep('update');
  assert.equal(await terminal.require('lib'), 'local');
});

test('with install-links, an install refreshes the copy of an edited folder', async () => {
  const terminal = await installed({ lib: 'file:../lib' }, { 'app/.npmrc': 'install-links=true' });
  const before = tracked(terminal);
  terminal.write({ 'lib/index.js': "module.exports = 'edited';" });
  await terminal.lockstep('install');
  assert.equal(await terminal.require('lib'), 'edited');
  assert.deepEqual(tracked(terminal), before);
});

test('a tarball that has changed fails ci, and install takes it and says so', async () => {
  const packed = (text: string) => ({
    'p.tgz': pack({ name: 'p', version: '1.0.0', files: { 'index.js': `module.exports = '${text}';` } }),
  });
  const terminal = await installed({ p: 'file:../p.tgz' }, packed('old'));
  terminal.write(packed('new'));
  await terminal.refuses(['ci'], /does not match[^]*p\.tgz/);
  assert.match((await terminal.lockstep('install')).stderr, /p\.tgz.*This install fixed that/);
  assert.equal(await terminal.require('p'), 'new');
});
