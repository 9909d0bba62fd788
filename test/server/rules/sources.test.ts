import assert from 'node:assert/strict';
import { test } from 'node:test';
import { afterFix, findingsOf, lockOf, onlyFinding } from '../../support/server/findings';

const HOST = 'https://packages.test';
const codesOf = (...given: Parameters<typeof findingsOf>) =>
  findingsOf(...given).map((each) => each.split(' ')[0]);

function lockedAt(
  name: string,
  resolved: string,
  { specifier = '^1.0.0', version = '1.2.3', fields = {} } = {},
) {
  const dependencies = { [name]: specifier };
  return {
    'package.json': { dependencies, ...fields },
    'package-lock.json': lockOf({ '': { dependencies }, [`node_modules/${name}`]: { version, resolved } }),
    '.npmrc': `registry=${HOST}/`,
  };
}

const SHAPES: Record<string, [string, string]> = {
  npm: ['@s/dep', '/@s/dep/-/dep-1.2.3.tgz'],
  'an escaped scope': ['@s/dep', '/@s%2fdep/-/dep-1.2.3.tgz'],
  "yarn's hash": ['dep', '/dep/-/dep-1.2.3.tgz#0a1b2c'],
  'GitHub Packages': ['@s/dep', '/download/@s/dep/1.2.3/0123456789abcdef0123456789abcdef01234567'],
  Artifactory: ['@s/dep', '/artifactory/api/npm/virtual/@s/dep/-/@s/dep-1.2.3.tgz'],
  "GitLab's project": ['@s/dep', '/api/v4/projects/7/packages/npm/@s/dep/-/@s/dep-1.2.3.tgz'],
  "GitLab's group": ['@s/dep', '/api/v4/groups/7/-/packages/npm/@s/dep/-/@s/dep-1.2.3.tgz'],
  Azure: ['@s/dep', '/org/_packaging/feed/npm/registry/@s/dep/-/dep-1.2.3.tgz'],
  JSR: ['@jsr/s__dep', '/~/11/@jsr/s__dep/1.2.3.tgz'],
  cnpm: ['dep', '/dep/download/dep-1.2.3.tgz?cache=0'],
};
for (const [registry, [name, path]] of Object.entries(SHAPES)) {
  test(`the address shape of ${registry} is right for its own name and version only`, () => {
    assert.deepEqual(codesOf(lockedAt(name, HOST + path)), []);
    for (const wrong of [path.replaceAll('dep', 'evil'), path.replace('1.2.3', '1.2.4')]) {
      assert.deepEqual(codesOf(lockedAt(name, HOST + wrong)), ['lock-wrong-source'], wrong);
    }
  });
}

test('git or a stranger is a wrong source, unless something asks for it', () => {
  const git = 'git+https://code.test/fork/dep.git';
  const commit = `${git}#${'a'.repeat(40)}`;
  assert.deepEqual(codesOf(lockedAt('dep', commit)), ['lock-wrong-source']);
  assert.deepEqual(codesOf(lockedAt('dep', 'https://files.test/payload.tgz')), ['lock-wrong-source']);
  assert.deepEqual(codesOf(lockedAt('dep', commit, { specifier: git })), []);
  assert.deepEqual(codesOf(lockedAt('dep', `${HOST}/an/unknown/shape?id=7`)), []);
});

test('version 1: a tarball inside a package, and an address in place of a version, are no findings', () => {
  const integrity = 'sha512-test';
  const inner = { version: '1.0.0', resolved: 'file:build/inner-1.0.0.tgz', integrity };
  for (const dep of [
    {
      version: '1.0.0',
      integrity,
      requires: { inner: 'file:build/inner-1.0.0.tgz' },
      dependencies: { inner },
    },
    { version: `${HOST}/dep/-/dep-1.0.0.tgz`, integrity },
  ]) {
    const files = {
      'package.json': { dependencies: { dep: '^1.0.0' } },
      'package-lock.json': { lockfileVersion: 1, requires: true, dependencies: { dep } },
      '.npmrc': `registry=${HOST}/`,
    };
    assert.deepEqual(findingsOf(files), []);
  }
});

test('a path without file: is rewritten as npm saves it', () => {
  const files = {
    'package.json': { dependencies: { x: './vendor/x' } },
    'vendor/x/package.json': { name: 'x' },
  };
  assert.match(onlyFinding(files).message, /file:vendor\/x/);
});

test("overrides in a workspace, or under another manager's name, are ignored, and can be moved", () => {
  const inWorkspace = {
    'package.json': { workspaces: ['w'] },
    'w/package.json': { name: 'w', overrides: { a: '1' } },
  };
  assert.deepEqual(findingsOf(inWorkspace), ['ignored-field w/package.json "overrides"']);
  const moved = afterFix(inWorkspace, "Move them to overrides in the root's package.json");
  assert.deepEqual(
    Object.values(moved).map((text) => JSON.parse(text)),
    [{ workspaces: ['w'], overrides: { a: '1' } }, { name: 'w' }],
  );

  const asForYarn = { 'package.json': { resolutions: { a: '1' } }, 'package-lock.json': lockOf({}) };
  assert.deepEqual(JSON.parse(afterFix(asForYarn, 'Move them to overrides')['package.json']!), {
    overrides: { a: '1' },
  });
  assert.deepEqual(
    findingsOf({ 'package.json': { resolutions: { a: '1' }, packageManager: 'yarn@1.22.0' } }),
    [],
  );
  assert.deepEqual(
    findingsOf({ ...asForYarn, 'package.json': { resolutions: { a: '1' }, overrides: { a: '1' } } }),
    [],
  );
});

test("git and addresses are blocked by the defaults of the user's npm, and allowed by .npmrc", () => {
  const withNpm = (version: string, specifier: string) => ({
    'package.json': { dependencies: { dep: specifier } },
    '.npmrc': '',
    '/node/bin/npm': '',
    '/node/bin/node': '',
    '/node/lib/node_modules/npm/package.json': { name: 'npm', version },
  });
  const options = { env: { PATH: '/node/bin' } };
  for (const [specifier, line] of [
    ['git+https://code.test/dep.git', 'allow-git=root'],
    ['https://files.test/dep.tgz', 'allow-remote=root'],
  ] as const) {
    assert.deepEqual(codesOf(withNpm('11.19.1', specifier), options), []);
    assert.deepEqual(codesOf(withNpm('12.2.3', specifier), options), ['blocked-source']);
    const unlocked = { ...withNpm('12.2.3', specifier), 'package-lock.json': lockOf({}) };
    assert.deepEqual(codesOf(unlocked, options), ['lock-missing-dependency', 'blocked-source']);
    const fixed = afterFix(withNpm('12.2.3', specifier), `Allow it in .npmrc: ${line}`, options);
    assert.deepEqual(fixed, { '.npmrc': `${line}\n` });
  }
});

test('pnpm 12 reads no overrides in package.json, and pnpm 10 does', () => {
  const pinning = (version: string) => ({
    'package.json': { packageManager: `pnpm@${version}`, pnpm: { overrides: { a: '1' } } },
  });
  assert.deepEqual(findingsOf(pinning('10.34.10')), []);
  assert.match(
    onlyFinding(pinning('12.30.1')).message,
    /does not read pnpm\.overrides.*in pnpm-workspace\.yaml/,
  );
});
