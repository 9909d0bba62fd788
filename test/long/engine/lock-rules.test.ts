// `ci`, old and unusual locks, and the commands that make one.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { describe, test } from 'node:test';
import { installed, tracked } from '../../support/linked-app';
import { Terminal } from '../../support/terminal';

const LOCK = 'app/package-lock.json';

describe('ci', () => {
  test('fails on a missing or mismatched dependency before it deletes or fetches anything', async () => {
    const terminal = await installed({ lib: '1', other: '1' });
    terminal.registry.requests.length = 0;
    for (const [dependencies, named] of [
      [{ lib: '1', other: '1', tool: '1' }, /tool/],
      [{ lib: '2', other: '1' }, /lib/],
    ] as const) {
      terminal.write({ 'app/package.json': { name: 'app', dependencies } });
      assert.match(
        (await terminal.refuses(['ci'], /The lockfile does not match package\.json/)).stderr,
        named,
      );
    }
    assert.deepEqual(terminal.registry.requests, []);
  });

  test('fails on a hole deeper in the lock, on conflict markers, and without a lock', async () => {
    const terminal = await installed({ user: '1' });
    const lock = terminal.readJson(LOCK);
    const text = terminal.read(LOCK);
    delete lock.packages['node_modules/lib'];
    terminal.write({ [LOCK]: lock });
    await terminal.refuses(['ci'], /user@1\.0\.0 needs lib@\^2\.0\.0, but package-lock\.json lacks it/);
    terminal.write({ [LOCK]: `<<<<<<< ours\n${text}=======\n${text}>>>>>>> theirs\n` });
    await terminal.refuses(['ci'], /merge conflict/);
    terminal.remove(LOCK);
    await terminal.refuses(['ci'], /There is no package-lock\.json/);
  });

  test('removes what does not belong, but not through a symlink, and puts all back when a download fails', async () => {
    const terminal = await installed({ lib: '1', other: '1' });
    const [clean, folder] = [terminal.snapshot('app'), terminal.snapshot('lib')];
    terminal.write({ 'app/node_modules/.cache/x': '', 'app/node_modules/lib/added.js': '' });
    fs.symlinkSync(terminal.path('lib'), terminal.path('app/node_modules/by-hand'), 'junction');

    for (const kept of [terminal.env.LOCKSTEP_HOME!, terminal.env.npm_config_cache!]) {
      fs.rmSync(kept, { recursive: true });
    }
    terminal.registry.intercept = (path, response) =>
      path.startsWith('other') && !!response.writeHead(404).end();
    await terminal.refuses(['ci'], /was not found/);
    terminal.registry.intercept = undefined;
    await terminal.lockstep('ci');
    assert.deepEqual([terminal.snapshot('app'), terminal.snapshot('lib')], [clean, folder]);
  });
});

describe('a lock without a version becomes version 1, fetched by', () => {
  const cases: Record<string, (url: string) => object> = {
    resolved: (url) => ({ version: '1.0.0', from: 'lib@2.0.0', resolved: `${url}lib/-/lib-1.0.0.tgz` }),
    'from, with a name': (url) => ({ version: '1.0.0', from: `lib@${url}elsewhere/-/elsewhere-1.0.0.tgz` }),
    'from, without one': (url) => ({ version: '1.0.0', from: `${url}elsewhere/-/elsewhere-1.0.0.tgz` }),
    version: () => ({ version: '1.0.0', from: 'lib@*' }),
  };
  for (const [name, entry] of Object.entries(cases)) {
    test(name, async () => {
      const terminal = await installed({}, {}, [{ name: 'elsewhere', version: '1.0.0' }]);
      terminal.write({
        'app/package.json': { dependencies: { lib: '*' } },
        [LOCK]: { dependencies: { lib: entry(terminal.registry.url) } },
      });
      await terminal.lockstep('install');
      assert.equal(await terminal.require('lib'), name.startsWith('from') ? 'elsewhere@1.0.0' : 'lib@1.0.0');
      assert.equal(terminal.readJson(LOCK).lockfileVersion, 1);
    });
  }
});

test("an alias in a version 1 lock keeps its folder's name and its package's apart", async () => {
  const terminal = await installed({ other: 'npm:user@1' }, { 'app/.npmrc': 'lockfile-version=1' });
  const before = tracked(terminal);
  terminal.remove('app/.npmrc');
  terminal.registry.publish({ name: 'user', version: '1.5.0' });
  for (const command of ['install', 'ci']) {
    terminal.remove('app/node_modules');
    await terminal.lockstep(command);
    assert.equal(await terminal.require('other'), 'lib@2.0.0');
    assert.deepEqual(tracked(terminal), before);
  }
});

test('an address that is relative to the registry is fetched from it', async () => {
  const terminal = await installed();
  const lock = terminal.readJson(LOCK);
  lock.packages['node_modules/lib'].resolved = 'lib/-/lib-1.0.0.tgz';
  terminal.write({ [LOCK]: lock });
  for (const kept of [terminal.env.LOCKSTEP_HOME!, terminal.env.npm_config_cache!]) {
    fs.rmSync(kept, { recursive: true });
  }
  await terminal.lockstep('ci');
  await terminal.lockstep('install');
  assert.equal(await terminal.require('lib'), 'lib@1.0.0');
  assert.deepEqual(terminal.readJson(LOCK), lock);
});

test("unknown fields are no error, and npm's lockfile-version changes an existing lock's", async () => {
  const terminal = await installed();
  terminal.write({
    [LOCK]: { ...terminal.readJson(LOCK), 'x-theirs': 1 },
    'app/.npmrc': 'lockfile-version=2',
  });
  await terminal.lockstep('install');
  assert.deepEqual([terminal.readJson(LOCK).lockfileVersion, terminal.readJson(LOCK)['x-theirs']], [2, 1]);
});

test('preserveSymlinks is recorded when the variable is set, and stops an install where it is not', async () => {
  const terminal = await installed();
  terminal.env.NODE_PRESERVE_SYMLINKS = '1';
  await terminal.lockstep('install');
  assert.equal(terminal.readJson(LOCK).preserveSymlinks, true);
  await terminal.lockstep('ci');
  delete terminal.env.NODE_PRESERVE_SYMLINKS;
  for (const command of ['install', 'ci']) {
    await terminal.refuses([command], /made with NODE_PRESERVE_SYMLINKS=1/);
  }
});

test("npm 12's patches and extensions are refused by name", async () => {
  const terminal = await installed();
  for (const field of ['patchedDependencies', 'packageExtensions']) {
    terminal.write({ 'app/package.json': { [field]: { lib: 'x' } } });
    await terminal.refuses(
      ['install'],
      new RegExp(`uses ${field}, which needs npm 12, so Lockstep leaves installing to npm`),
    );
  }
  terminal.write({ 'app/package.json': {}, 'app/.npm-extension.mjs': '' });
  await terminal.refuses(['ci'], /uses \.npm-extension\.mjs/);
});

test('a pulled lock with another tarball of the same version is installed, under a link to something else', async () => {
  const terminal = await installed({ lib: '1', other: '1' });
  await terminal.lockstep('link', '../lib');
  terminal.registry.publish({
    name: 'other',
    version: '1.0.0',
    files: { 'index.js': "module.exports = 'repacked';" },
  });
  terminal.write({ 'pulled/package.json': terminal.read('app/package.json') });
  await terminal.within('pulled', () => terminal.npm('install', '--package-lock-only'));
  terminal.write({ [LOCK]: terminal.read('pulled/package-lock.json') });
  await terminal.lockstep('install');
  assert.equal(await terminal.require('other'), 'repacked');
});

test('with no package.json, adding a package makes one that holds only dependencies, and nothing is global', async () => {
  const terminal = await Terminal.open({ 'app/notes.txt': '' }, [{ name: 'lib', version: '1.0.0' }]);
  terminal.env.npm_config_global = 'true';
  await terminal.refuses(['install'], /There is no package\.json/);
  await terminal.refuses(['install', 'unheard-of'], /was not found/);
  await terminal.lockstep('install', 'lib');
  assert.deepEqual(terminal.readJson('app/package.json'), { dependencies: { lib: '^1.0.0' } });
  assert.ok(terminal.exists(LOCK) && terminal.exists('app/node_modules/lib'));
});

test('init writes a manifest and a lock, and keeps those that are there', async () => {
  const terminal = await Terminal.open({ 'My App/notes.txt': '', 'app/package.json': '{"name":"kept"}' });
  await terminal.within('My App', async () => {
    assert.equal((await terminal.lockstep('init')).stdout, 'Wrote package.json and package-lock.json.\n');
    assert.deepEqual(terminal.readJson('My App/package.json'), { name: 'my-app', version: '1.0.0' });
    assert.match((await terminal.lockstep('init')).stdout, /already/);
    await terminal.npm('ci');
  });
  assert.equal((await terminal.lockstep('init')).stdout, 'Wrote package-lock.json.\n');
  assert.equal(terminal.read('app/package.json'), '{"name":"kept"}');
});

test('shrinkwrap needs a name and a version, then refreshes and renames the lock, which installs follow', async () => {
  const terminal = await installed();
  await terminal.refuses(['shrinkwrap'], /has no version/);
  terminal.write({ 'app/package.json': { name: '.bad', version: '1.0.0' } });
  await terminal.refuses(['shrinkwrap'], /not a valid package name/);
  terminal.write({
    'app/package.json': { name: 'app', version: '2.0.0', dependencies: { lib: '^1.0.0', other: '1' } },
  });
  await terminal.lockstep('link', '../lib');

  await terminal.lockstep('shrinkwrap');
  assert.match((await terminal.lockstep('shrinkwrap')).stdout, /is up to date/);
  await terminal.lockstep('install', 'tool');
  const { version, packages } = terminal.readJson('app/npm-shrinkwrap.json');
  assert.deepEqual([version, Object.keys(packages).length, terminal.exists(LOCK)], ['2.0.0', 4, false]);
  assert.equal(await terminal.require('lib'), 'local');
});
