import assert from 'node:assert/strict';
import fs from 'node:fs';
import { describe, test } from 'node:test';
import { pack } from '../../support/registry';
import { Terminal } from '../../support/terminal';

const PACKAGES = [
  { name: 'a', version: '1.0.0', dependencies: { b: '^1.0.0' }, bin: { a: 'index.js' } },
  { name: 'b', version: '1.0.0' },
  { name: '@s/c', version: '1.0.0', peerDependencies: { b: '^2.0.0' } },
  { name: 'b', version: '2.0.0' },
];
const MANIFEST = { name: 'app', version: '1.0.0', dependencies: { a: '^1.0.0' } };
const open = (files = {}) => Terminal.open({ 'app/package.json': MANIFEST, ...files }, PACKAGES);

test('writes the same files as npm, byte for byte', async () => {
  const manifest = {
    ...MANIFEST,
    workspaces: ['w'],
    devDependencies: { two: 'npm:b@2', lib: 'file:../lib', packed: 'file:../packed.tgz' },
  };
  const terminal = await open({
    'lib/package.json': { name: 'lib' },
    'packed.tgz': pack({ name: 'packed', version: '1.0.0' }),
  });
  for (const folder of ['app', 'peer']) {
    terminal.write({ [`${folder}/package.json`]: manifest, [`${folder}/w/package.json`]: { name: 'w' } });
  }

  assert.equal((await terminal.lockstep('install')).stdout, 'Added 6 packages, saved package-lock.json.\n');
  await terminal.lockstep('install', '-D', '-E', '-w', 'w', '@s/c');
  terminal.cwd = 'peer';
  await terminal.npm('install');
  await terminal.npm('install', '-D', '-E', '-w', 'w', '@s/c');
  assert.deepEqual(terminal.snapshot('app'), terminal.snapshot('peer'));
});

test('a peer conflict that npm tolerates is told in sentences', async () => {
  const terminal = await open();
  terminal.registry.publish({
    name: 'both',
    version: '1.0.0',
    dependencies: { '@s/c': '1' },
    peerDependencies: { b: '1' },
  });
  const { stderr } = await terminal.lockstep('install', 'both');
  assert.match(
    stderr,
    /^warning: Peer dependencies conflict: \S+ needs b@\S+, but the project has b@\S+\.$/m,
  );
  assert.doesNotMatch(stderr, /[{}]/);
});

test('keeps the indent, line ends and BOM of each file, and writes nothing when nothing changed', async () => {
  const styled = (json: object, indent: string) =>
    `\uFEFF${JSON.stringify(json, null, indent).replaceAll('\n', '\r\n')}`;
  const terminal = await open();
  await terminal.lockstep('install');
  terminal.write({
    'app/package.json': styled(MANIFEST, '\t'),
    'app/package-lock.json': styled(terminal.readJson('app/package-lock.json'), '    '),
  });

  const stamps = () =>
    ['package.json', 'package-lock.json'].map(
      (name) => fs.statSync(terminal.path(`app/${name}`), { bigint: true }).mtimeNs,
    );
  const before = stamps();
  assert.equal((await terminal.lockstep('install')).stdout, 'Already up to date.\n');
  assert.deepEqual(stamps(), before);

  await terminal.lockstep('install', 'b@1');
  assert.equal(
    terminal.read('app/package.json'),
    styled({ ...MANIFEST, dependencies: { a: '^1.0.0', b: '^1.0.0' } }, '\t'),
  );
  assert.match(terminal.read('app/package-lock.json'), /^\uFEFF\{\r\n {4}"name"[^]*"b": "\^1\.0\.0"/);
  await terminal.npm('ci');
});

for (const version of [1, 2]) {
  test(`a version ${version} shrinkwrap keeps its name and version`, async () => {
    const terminal = await open();
    await terminal.npm('install', `--lockfile-version=${version}`);
    fs.renameSync(terminal.path('app/package-lock.json'), terminal.path('app/npm-shrinkwrap.json'));
    await terminal.lockstep('install', 'two@npm:b@2');
    const { lockfileVersion, dependencies } = terminal.readJson('app/npm-shrinkwrap.json');
    assert.deepEqual([lockfileVersion, dependencies.two.version], [version, 'npm:b@2.0.0']);
    assert.ok(!terminal.exists('app/package-lock.json'));
    await terminal.npm('ci');
  });
}

test('a path is relative to the current folder, is saved relative to the manifest, and beats a registry name', async () => {
  const terminal = await open({
    'my #lib/package.json': { name: 'lib' },
    'other/package.json': { name: 'other' },
    'app/src/b/package.json': { name: 'b', version: '1.5.0' },
  });
  terminal.cwd = 'app/src';
  const { stderr } = await terminal.lockstep(
    'install',
    terminal.path('my #lib'),
    'renamed@..\\..\\other',
    'b',
  );
  assert.match(stderr, /b is a folder here.*b@latest/);
  assert.deepEqual(terminal.readJson('app/package.json').dependencies, {
    a: '^1.0.0',
    b: 'file:src/b',
    lib: 'file:../my #lib',
    renamed: 'file:../other',
  });
  await terminal.lockstep('check');
});

test("inside a workspace's folder, it adds to that workspace", async () => {
  const terminal = await open({
    'app/package.json': { workspaces: ['w'] },
    'app/w/package.json': { name: 'w' },
  });
  terminal.cwd = 'app/w';
  await terminal.lockstep('install', 'b');
  assert.deepEqual(terminal.readJson('app/w/package.json').dependencies, { b: '^2.0.0' });
  assert.ok(terminal.exists('app/node_modules/b'));
});

test('the manifest wins over the lock, with a warning; update stays within its ranges', async () => {
  const terminal = await open({ 'app/package.json': { dependencies: { b: '^1.0.0' } } });
  await terminal.lockstep('install');
  terminal.write({ 'app/package.json': { dependencies: { b: '^2.0.0' } } });
  assert.match((await terminal.lockstep('install')).stderr, /warning: package-lock\.json has b@1\.0\.0/);

  terminal.registry.publish({ name: 'b', version: '2.1.0' }, { name: 'b', version: '3.0.0' });
  await terminal.lockstep('update');
  assert.equal(await terminal.require('b'), 'b@2.1.0');
  assert.equal(terminal.readJson('app/package.json').dependencies.b, '^2.0.0');
  assert.equal(terminal.readJson('app/package-lock.json').packages['node_modules/b'].version, '2.1.0');
});

test("follows the project's .npmrc and the flags", async () => {
  const terminal = await open({ 'app/.npmrc': 'save-prefix=~\n' });
  await terminal.lockstep('install', '--package-lock-only', '-D', 'two@npm:b@2');
  assert.equal(terminal.readJson('app/package.json').devDependencies.two, 'npm:b@~2.0.0');
  assert.ok(!terminal.exists('app/node_modules'));
  await terminal.lockstep('install', '--omit', 'dev');
  assert.deepEqual(
    [terminal.exists('app/node_modules/a'), terminal.exists('app/node_modules/two')],
    [true, false],
  );
});

describe('bad input gets a clear message and changes nothing', () => {
  for (const file of ['package.json', 'package-lock.json']) {
    test(`a broken ${file}`, async () => {
      const terminal = await open({ 'lib/package.json': { name: 'a' } });
      await terminal.lockstep('install');
      terminal.write({ [`app/${file}`]: '{\n  "name": "app",\n}' });
      for (const words of [['install'], ['link', '../lib'], ['unlink']]) {
        await terminal.refuses(
          words,
          new RegExp(`${file} is not valid JSON: npm does not allow a trailing comma.*line 3`),
        );
      }
      for (const command of ['ls', 'outdated']) await terminal.refuses([command], /is not valid JSON/);
    });
  }

  test('an unreachable registry, whose password is not shown', async () => {
    const terminal = await open();
    await terminal.registry.stop();
    terminal.env.npm_config_registry = terminal.registry.url.replace('//', '//me:secret@');
    const { stderr } = await terminal.refuses(
      ['install'],
      /Cannot reach the registry at https:\/\/127\.0\.0\.1:\d+ \(ECONNREFUSED\)\. Check/,
    );
    assert.doesNotMatch(stderr, /secret/);
  });

  test('a registry that fails halfway through the downloads', async () => {
    const terminal = await open();
    terminal.registry.intercept = (path, response) =>
      path.startsWith('b/-/') && !!response.writeHead(503).end();
    await terminal.refuses(['install'], /answered 503/);
  });

  test('what cannot be added', async () => {
    const terminal = await open({ 'notes/todo.txt': '' });
    await terminal.lockstep('install', 'b@1');
    await terminal.refuses(['install', 'unheard-of'], /unheard-of.* was not found on the registry/);
    await terminal.refuses(['install', 'a@9'], /No matching version found for a@9/);
    await terminal.refuses(
      ['install', '@s/c'],
      /Peer dependencies conflict: @s\/c needs b@\^2\.0\.0, but the project has b@1\.0\.0/,
    );
    await terminal.refuses(['install', '../notes'], /notes is not a package: it has no package\.json/);
    await terminal.refuses(['install', 'file:../nowhere'], /Nothing is at .*nowhere/);
    await terminal.refuses(['install', 'file:q:/lib'], /No relative path leads/);
    await terminal.refuses(['install', 'a@^^!'], /is not a package name, path or URL/);
    await terminal.refuses(['install', '-w', 'w', 'b'], /no workspace named w/);
  });

  test('a declared path that leads nowhere, unless it is the one being replaced', async () => {
    const terminal = await open();
    for (const b of ['file:../nowhere', 'file:/nowhere', 'file:q:/nowhere']) {
      terminal.write({ 'app/package.json': { dependencies: { b } } });
      await terminal.refuses(['install'], /^error: .*Nothing was changed: correct app.package\.json, line 3/);
    }
    await terminal.lockstep('install', 'b@2');
    assert.equal(await terminal.require('b'), 'b@2.0.0');
  });

  test('another package manager, or a newer lock', async () => {
    await (await open({ 'app/pnpm-lock.yaml': '' })).refuses(['install'], /is a pnpm project.* Use pnpm/);
    await (
      await open({ 'app/package-lock.json': { lockfileVersion: 4, packages: {} } })
    ).refuses(['install'], /has a version 4 package-lock\.json, so Lockstep leaves installing to npm/);
  });
});
