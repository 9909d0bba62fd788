import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findLinkCandidates } from '../../../server/model/links/link-candidates';
import {
  discoverProjectRoots,
  findPackageFolder,
  findProjectRoot,
} from '../../../server/model/loading/discovery';
import { lockOf } from '../../support/server/findings';
import { memoryHost, memoryProject } from '../../support/server/memory-host';

const manifestsIn = (...folders: string[]) =>
  Object.fromEntries(folders.map((folder) => [`${folder}/package.json`, {}]));

test('workspace patterns: globs, depth, negation and the object form', () => {
  const folders = manifestsIn(
    'packages/a',
    'packages/b',
    'packages/b/deep',
    'packages/.hidden',
    'packages/a/node_modules/x',
    'tools/t',
  );
  const found = (workspaces: unknown) =>
    memoryProject({ ...folders, 'package.json': { workspaces } })
      .members.slice(1)
      .map(({ location }) => location);
  assert.deepEqual(found(['packages/*']), ['packages/a', 'packages/b']);
  assert.deepEqual(found(['./packages/**']), ['packages/a', 'packages/b', 'packages/b/deep']);
  assert.deepEqual(found(['packages/**', '!packages/b/**']), ['packages/a']);
  assert.deepEqual(found(['packages/*', '!packages/a', 'tools\\t/']), ['packages/b', 'tools/t']);
  assert.deepEqual(found({ packages: ['{tools,packages}/[at]'] }), ['tools/t', 'packages/a']);
});

test('walking up stops at the nearest package, or at the root that has it as a workspace', () => {
  const host = memoryHost('/r', {
    'package.json': { workspaces: ['packages/*'] },
    ...manifestsIn('packages/a', 'docs'),
    'packages/a/src/x.js': '',
  });
  assert.equal(findPackageFolder(host, '/r/packages/a/src'), '/r/packages/a');
  assert.equal(findProjectRoot(host, '/r/packages/a'), '/r');
  assert.equal(findProjectRoot(host, '/r/docs'), '/r/docs');
  assert.equal(findPackageFolder(host, '/elsewhere'), undefined);
});

test('an open folder holds its projects, not its fixtures, templates or installed packages', () => {
  const host = memoryHost('/r', {
    'one/package.json': { workspaces: ['packages/*'] },
    ...manifestsIn(
      'two',
      'one/packages/a',
      'one/client',
      'one/template',
      'one/test/broken',
      'two/node_modules/x',
    ),
    'one/client/package-lock.json': {},
    'one/test/broken/package-lock.json': {},
  });
  assert.deepEqual(discoverProjectRoots(host, '/r'), ['/r/one', '/r/two', '/r/one/client']);
  assert.deepEqual(discoverProjectRoots(host, '/r/one/packages/a'), ['/r/one']);
});

test('on Windows, c: and C: are one project', () => {
  const host = memoryHost('C:\\app', { 'package.json': {} }, { windows: true });
  assert.deepEqual(discoverProjectRoots(host, 'c:\\app'), ['C:\\app']);
});

test('link candidates are the nearby packages that the project uses, at any depth', () => {
  const project = memoryProject({
    'package.json': { dependencies: { direct: '1', other: 'npm:aliased@1', local: 'file:../local' } },
    'package-lock.json': lockOf({
      direct: { dependencies: { deep: '1' } },
      local: { link: true, resolved: '../local' },
      '../local': {},
    }),
    '../checkout/package.json': { name: 'direct' },
    '../monorepo/packages/deep/package.json': { name: 'deep' },
    '../local/package.json': { name: 'local' },
    '../unused/package.json': { name: 'unused' },
    '/far/aliased/package.json': { name: 'aliased' },
  });
  const candidates = (recent: string[]) =>
    findLinkCandidates(project, { open: ['/far/aliased'], recent }).map(
      ({ path, origin }) => `${origin} ${path}`,
    );
  assert.deepEqual(candidates([]), [
    'nearby ../checkout',
    'nearby ../../far/aliased',
    'nearby ../monorepo/packages/deep',
  ]);
  assert.deepEqual(candidates(['/gone', '/projects/unused', '/far/aliased']), [
    'recent ../../far/aliased',
    'nearby ../checkout',
    'nearby ../monorepo/packages/deep',
  ]);
});
