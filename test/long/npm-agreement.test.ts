// The real npm writes the locks, and judges the edits.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { pack } from '../support/registry';
import { Terminal } from '../support/terminal';

const PACKAGES = [
  { name: 'a', version: '1.0.0', dependencies: { shared: '^1.0.0' }, peerDependencies: { host: '^1.0.0' } },
  { name: 'a', version: '2.0.0' },
  {
    name: '@s/b',
    version: '1.0.0',
    dependencies: { shared: '^2.0.0', pinned: '^2.0.0' },
    optionalDependencies: { elsewhere: '1' },
  },
  { name: 'elsewhere', version: '1.0.0', os: ['aix'] },
  {
    name: 'bundler',
    version: '1.0.0',
    dependencies: { inner: '1' },
    bundleDependencies: ['inner'],
    files: { 'node_modules/inner/package.json': { name: 'inner', version: '1.0.0' } },
  },
  ...['shared', 'pinned'].flatMap((name) => ['1.0.0', '2.0.0'].map((version) => ({ name, version }))),
  ...['host', 'fresh', 'tool'].map((name) => ({ name, version: '1.0.0' })),
];
// npm reads a tarball's version from its name when the lock is version 1.
const dependencies = {
  a: '^1.0.0',
  alias: 'npm:@s/b@^1.0.0',
  bundler: '1',
  inside: 'file:libs/inside',
  outside: 'file:../outside',
  packed: 'file:packed-1.0.0.tgz',
};
const MANIFEST = {
  name: 'app',
  version: '1.0.0',
  workspaces: ['packages/*'],
  dependencies,
  overrides: { pinned: '1.0.0' },
};

for (const [version, lockName] of [
  [1, 'package-lock.json'],
  [2, 'package-lock.json'],
  [3, 'package-lock.json'],
  [3, 'npm-shrinkwrap.json'],
]) {
  test(`${lockName}, version ${version}`, async () => {
    const terminal = await Terminal.open(
      {
        'app/package.json': MANIFEST,
        'app/packages/w/package.json': {
          name: 'w',
          version: '1.0.0',
          dependencies: { shared: '^2.0.0' },
          devDependencies: { tool: '1' },
        },
        'app/libs/inside/package.json': { name: 'inside', version: '1.0.0', dependencies: { host: '1' } },
        'app/packed-1.0.0.tgz': pack({ name: 'packed', version: '1.0.0' }),
        'outside/package.json': { name: 'outside', version: '1.0.0', dependencies: { tool: '1' } },
      },
      PACKAGES,
    );
    await terminal.npm('install', '--prefix', '../outside');
    await terminal.npm('install', `--lockfile-version=${version}`);
    fs.renameSync(terminal.path('app/package-lock.json'), terminal.path(`app/${lockName}`));
    await terminal.lockstep('ls', '--all');

    const verdicts = async (changes: object) => {
      terminal.write({ 'app/package.json': { ...MANIFEST, dependencies: { ...dependencies, ...changes } } });
      const findings = JSON.parse((await terminal.attempt('check', '--json')).stdout);
      const { status } = await terminal.attemptNpm('ci', '--dry-run');
      return { codes: findings.map(({ code }) => code), npmAccepts: status === 0 };
    };
    assert.deepEqual(await verdicts({}), { codes: [], npmAccepts: true });
    assert.deepEqual(await verdicts({ a: '^2.0.0' }), {
      codes: ['lock-version-mismatch'],
      npmAccepts: false,
    });
    assert.deepEqual(await verdicts({ fresh: '1' }), {
      codes: ['lock-missing-dependency'],
      npmAccepts: false,
    });
    assert.deepEqual(await verdicts({ alias: undefined }), {
      codes: ['lock-extra-dependency'],
      npmAccepts: true,
    });
  });
}

for (const setting of [
  'install-links=true',
  'install-strategy=nested',
  'install-strategy=linked',
  'omit=optional',
  'legacy-peer-deps=true',
  'omit-lockfile-registry-resolved=true',
]) {
  test(`what npm installs with ${setting} has no findings`, async () => {
    const terminal = await Terminal.open(
      {
        'app/.npmrc': setting,
        'app/package.json': {
          dependencies: { a: '^1.0.0', alias: 'npm:@s/b@1', b: 'file:libs/b', sharp: 'file:#pkgs/sharp' },
          optionalDependencies: { tool: '1' },
        },
        'app/libs/b/package.json': { name: 'b', version: '1.0.0', dependencies: { c: 'file:../c' } },
        'app/libs/c/package.json': { name: 'c', version: '1.0.0' },
        'app/#pkgs/sharp/package.json': { name: 'sharp', version: '1.0.0' },
      },
      PACKAGES,
    );
    await terminal.npm('install');
    assert.equal((await terminal.attempt('check', '--installed')).stdout, 'No findings.\n');
  });
}
