import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { installedTree } from '../../../server/model/installed/installed-tree';
import { checkProject } from '../../../server/rules/check';
import { findingsOf, lockOf } from '../../support/server/findings';
import { memoryProject, type MemoryFiles } from '../../support/server/memory-host';

const RECORDS = 'node_modules/.dependency-info.json';
const linked = { installed: true, symlinks: { 'node_modules/lib': '../lib' } };
const lib = (fields: object) => ({ '../lib/package.json': { name: 'lib', version: '1.1.0', ...fields } });
const project = {
  'package.json': { dependencies: { lib: '^1.0.0', react: '1' } },
  'package-lock.json': lockOf({ lib: { version: '1.0.0' }, react: { version: '1.0.0' } }),
  'node_modules/react/package.json': { name: 'react', version: '1.0.0' },
  [RECORDS]: { links: { lib: '../lib' } },
  ...lib({}),
};
const ACTIVE = 'link-active package.json "lib"';

function fixesOf(files: MemoryFiles, code: string, options: object = linked) {
  const loaded = memoryProject(files, options);
  const finding = checkProject(loaded, installedTree(loaded)).find((each) => each.code === code);
  return finding?.fixes?.().map(({ kind }) => kind);
}

for (const windows of [false, true]) {
  test(`a link is one piece of information, and only with node_modules (windows: ${windows})`, () => {
    assert.deepEqual(findingsOf(project, { ...linked, windows }), [ACTIVE]);
    assert.deepEqual(findingsOf(project, { ...linked, windows, installed: false }), []);
    assert.deepEqual(fixesOf(project, 'link-active'), ['unlink']);
  });
}

test('a link that only another package requires, or none, is shown at the top of the manifest', () => {
  const files = {
    ...project,
    'package.json': { dependencies: { react: '1' } },
    'package-lock.json': lockOf({
      lib: { version: '2.0.0' },
      react: { version: '1.0.0', dependencies: { lib: '2' } },
    }),
  };
  assert.deepEqual(findingsOf(files, linked), [
    'link-version-mismatch package.json {',
    'link-active package.json {',
  ]);
});

test('a version outside the range is a warning, unless an override asks for it', () => {
  const files = { ...project, ...lib({ version: '2.0.0' }) };
  assert.deepEqual(findingsOf(files, linked), ['link-version-mismatch package.json "^1.0.0"', ACTIVE]);
  const overridden = {
    ...files,
    'package.json': { dependencies: { react: '1' }, overrides: { lib: '2' } },
    'package-lock.json': lockOf({
      lib: { version: '2.0.0' },
      react: { version: '1.0.0', dependencies: { lib: '1' } },
    }),
  };
  assert.deepEqual(findingsOf(overridden, linked), ['link-active package.json {']);
});

describe('a broken link is one finding', () => {
  const BROKEN = ['link-broken package.json "lib"'];

  test('when npm has installed over it, or it is absent', () => {
    const wiped = { ...project, 'node_modules/lib/package.json': { name: 'lib', version: '1.0.0' } };
    for (const files of [wiped, project]) assert.deepEqual(findingsOf(files, { installed: true }), BROKEN);
    assert.deepEqual(fixesOf(wiped, 'link-broken', {}), ['restore-links', 'unlink']);
  });

  test('when its folder is gone', () => {
    const files = Object.fromEntries(Object.entries(project).filter(([name]) => !name.startsWith('..')));
    assert.deepEqual(findingsOf(files, linked), BROKEN);
    assert.deepEqual(fixesOf(files, 'link-broken'), ['unlink']);
  });

  test('when the lock has left its range', () => {
    const files = {
      ...project,
      'node_modules/lib/package.json': { name: 'lib', version: '1.0.0' },
      [RECORDS]: { links: { 'lib@^2.0.0': '../lib' } },
    };
    assert.deepEqual(findingsOf(files, { installed: true }), ['link-broken package.json {']);
  });
});

test('missing dependencies are a warning for a link and for an outside folder, and optional ones are not', () => {
  const MISSING = 'link-missing-dependencies package.json "lib"';
  const needy = { ...project, ...lib({ dependencies: { tool: '1' }, optionalDependencies: { maybe: '1' } }) };
  assert.deepEqual(findingsOf(needy, linked), [MISSING, ACTIVE]);
  assert.deepEqual(fixesOf(needy, 'link-missing-dependencies'), ['install-there']);
  assert.deepEqual(findingsOf({ ...needy, '../node_modules/tool/package.json': {} }, linked), [ACTIVE]);

  const local = {
    'package.json': { dependencies: { lib: 'file:../lib' } },
    ...lib({ dependencies: { tool: '1' } }),
  };
  assert.deepEqual(findingsOf(local, linked), [MISSING]);
});

test('a peer is a duplicate only when it has two real paths', () => {
  const files = { ...project, ...lib({ peerDependencies: { react: '*' } }) };
  const twice = { ...files, '../lib/node_modules/react/package.json': { name: 'react' } };
  assert.deepEqual(findingsOf(twice, linked), ['link-duplicate-peer package.json "lib"', ACTIVE]);
  assert.deepEqual(fixesOf(twice, 'link-duplicate-peer'), ['sync-link']);
  const symlinks = { ...linked.symlinks, '../lib/node_modules/react': 'node_modules/react' };
  assert.deepEqual(findingsOf(files, { installed: true, symlinks }), [ACTIVE]);
});

test('a bundled link is a warning, in each spelling', () => {
  for (const fields of [
    { bundleDependencies: ['lib'] },
    { bundledDependencies: ['lib'] },
    { bundleDependencies: true },
  ]) {
    const files = { ...project, 'package.json': { ...project['package.json'], ...fields } };
    assert.deepEqual(findingsOf(files, linked), ['link-bundled package.json "lib"', ACTIVE]);
  }
  const other = { ...project, 'package.json': { ...project['package.json'], bundleDependencies: ['react'] } };
  assert.deepEqual(findingsOf(other, linked), [ACTIVE]);
});
