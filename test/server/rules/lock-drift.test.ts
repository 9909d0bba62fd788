import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { afterFix, findingsOf, lockOf, onlyFinding } from '../../support/server/findings';

const project = (manifest: object | string, entries: Record<string, object>) => ({
  'package.json': manifest,
  'package-lock.json': lockOf(entries),
});
const v1 = { version: '1.0.0' };
const extra = (location: string) => `lock-extra-dependency package-lock.json "${location}"`;

test('no lock is no finding, and npm-shrinkwrap.json wins', () => {
  const manifest = { dependencies: { a: '^1.0.0' } };
  assert.deepEqual(findingsOf({ 'package.json': manifest }), []);
  assert.deepEqual(findingsOf({ ...project(manifest, {}), 'npm-shrinkwrap.json': lockOf({ a: v1 }) }), [
    'lock-shadowed package-lock.json {',
  ]);
  assert.match(
    onlyFinding({ 'package.json': manifest, 'npm-shrinkwrap.json': lockOf({}) }).message,
    /not in npm-shrinkwrap\.json/,
  );
});

describe('lock-missing-dependency', () => {
  test('underlines the name', () => {
    assert.deepEqual(findingsOf(project({ devDependencies: { a: '1' } }, {})), [
      'lock-missing-dependency package.json "a"',
    ]);
  });

  test('a peer counts, unless it is optional or the project uses legacy-peer-deps', () => {
    const peerDependencies = { a: '1' };
    assert.match(onlyFinding(project({ peerDependencies }, {})).message, /The peer a .* legacy-peer-deps/);
    assert.deepEqual(
      findingsOf({ ...project({ peerDependencies }, {}), '.npmrc': 'legacy-peer-deps = true' }),
      [],
    );
    assert.deepEqual(
      findingsOf(project({ peerDependencies, peerDependenciesMeta: { a: { optional: true } } }, {})),
      [],
    );
  });

  test('an optional dependency counts, unless npm has noted that it cannot be fetched', () => {
    const manifest = { optionalDependencies: { a: '1' } };
    assert.equal(onlyFinding(project(manifest, {})).code, 'lock-missing-dependency');
    assert.match(onlyFinding(project(manifest, { '': manifest })).message, /npm ci will fail/);
    assert.deepEqual(findingsOf(project(manifest, { '': manifest, a: { optional: true } })), []);
  });

  test('a lock with no version may leave out development dependencies, and says nothing of who needs what', () => {
    const files = {
      'npm-shrinkwrap.json': { dependencies: { a: { ...v1, from: 'a@^1.0.0' }, indirect: v1 } },
    };
    assert.deepEqual(
      findingsOf({ ...files, 'package.json': { dependencies: { a: '1' }, devDependencies: { b: '1' } } }),
      [],
    );
    assert.equal(
      onlyFinding({ ...files, 'package.json': { dependencies: { b: '1' } } }).code,
      'lock-missing-dependency',
    );
  });

  test('each new workspace is one finding, whatever it requires and whoever requires it', () => {
    const files = {
      ...project(
        { workspaces: ['packages/*'] },
        { old: { link: true, resolved: 'packages/old' }, 'packages/old': {} },
      ),
      'packages/old/package.json': { name: 'old', dependencies: { a: '*' } },
      'packages/a/package.json': { name: 'a', dependencies: { x: '1', y: '1' } },
      'packages/b/package.json': { name: 'b' },
    };
    assert.deepEqual(findingsOf(files), [
      'lock-missing-dependency packages/a/package.json "a"',
      'lock-missing-dependency packages/b/package.json "b"',
    ]);
  });
});

describe('lock-version-mismatch', () => {
  const takes = (specifier: string, entry: object, expected: string) => {
    const files = project({ dependencies: { a: specifier } }, { a: entry });
    assert.deepEqual(findingsOf(files), [`lock-version-mismatch package.json "${specifier}"`]);
    assert.equal(
      JSON.parse(afterFix(files, `Take the locked version: ${expected}`)['package.json']).dependencies.a,
      expected,
    );
  };

  test('the fix keeps the style of the range', () => {
    takes('^2.0.0', v1, '^1.0.0');
    takes('~2.0.0', v1, '~1.0.0');
    takes('2.0.0', v1, '1.0.0');
  });

  test('an alias must name the locked package', () => {
    takes('npm:@s/b@~1.0.0', { name: '@s/c', ...v1 }, 'npm:@s/c@~1.0.0');
    takes('^1.0.0', { name: 'c', ...v1 }, 'npm:c@^1.0.0');
  });

  test('a tag or * takes any version', () => {
    for (const a of ['latest', '*', '']) {
      assert.deepEqual(findingsOf(project({ dependencies: { a } }, { a: { version: '1.0.0-beta' } })), []);
    }
  });

  test('points at the entry in the lock', () => {
    const { related } = onlyFinding(project({ dependencies: { a: '2' } }, { a: v1 }));
    assert.deepEqual('path' in related!.place && related!.place.path, ['packages', 'node_modules/a']);
  });

  test('git: the repository, the commit, the branch and the range all count', () => {
    const commit = 'a'.repeat(40);
    const verdict = (a: string) =>
      findingsOf(
        project(
          { dependencies: { a } },
          {
            '': { dependencies: { a: 'me/a#main' } },
            a: { ...v1, resolved: `git+ssh://git@github.com/me/a.git#${commit}` },
          },
        ),
      ).filter((finding) => finding.startsWith('lock-version-mismatch')).length;
    const satisfied = [
      'me/a#main',
      'git+https://github.com/me/a.git#main',
      `github:me/a#${commit}`,
      'me/a#aaaaaaa',
      'me/a#semver:^1',
    ];
    const unsatisfied = ['you/a#main', 'me/a#next', `me/a#${'b'.repeat(40)}`, 'me/a#semver:^2'];
    assert.deepEqual(satisfied.map(verdict), [0, 0, 0, 0, 0]);
    assert.deepEqual(unsatisfied.map(verdict), [1, 1, 1, 1]);
  });

  test('a local dependency is satisfied when the real paths are equal', () => {
    const files = (a: string) => ({
      ...project({ dependencies: { a } }, { a: { link: true, resolved: '../a' }, '../a': v1 }),
      '../a/package.json': {},
      '../b/package.json': {},
    });
    assert.deepEqual(findingsOf(files('file:../shortcut'), { symlinks: { '../shortcut': '../a' } }), []);
    afterFix(files('file:../b'), 'Take the locked version: file:../a');
  });

  test('a link that leaked into a version 1 lock is one finding', () => {
    const lock = {
      lockfileVersion: 1,
      requires: true,
      dependencies: { a: { version: 'file:../a', dependencies: { b: v1 } } },
    };
    assert.deepEqual(
      findingsOf({ 'package.json': { dependencies: { a: '^1.0.1' } }, 'package-lock.json': lock }),
      ['lock-leaked-link package.json "^1.0.1"'],
    );
  });

  test("an override stands in for a workspace's range", () => {
    const files = (overrides: object) => ({
      ...project(
        { workspaces: ['w/*'], overrides },
        { w: { link: true, resolved: 'w/w' }, 'w/w': {}, a: v1 },
      ),
      'w/w/package.json': { name: 'w', dependencies: { a: '^2.0.0' } },
    });
    assert.deepEqual(findingsOf(files({ a: '1.0.0' })), []);
    assert.deepEqual(findingsOf(files({ w: { a: '1.0.0' } })), []);
    assert.match(onlyFinding(files({ a: '3.0.0' })).message, /the override 3\.0\.0/);
    assert.match(onlyFinding(files({ 'a@^5': '1.0.0' })).message, /satisfy \^2\.0\.0/);
  });
});

describe('lock-extra-dependency', () => {
  const needs = (...names: string[]) => ({
    ...v1,
    dependencies: Object.fromEntries(names.map((name) => [name, '1'])),
  });

  test('once for a subtree, at its top', () => {
    const entries = {
      a: v1,
      kept: v1,
      z: needs('a', 'kept', 'nested'),
      'node_modules/z/node_modules/nested': v1,
    };
    assert.deepEqual(findingsOf(project({ dependencies: { kept: '1' } }, entries)), [
      extra('node_modules/z'),
    ]);
  });

  test('once for a cycle and what hangs on it', () => {
    assert.deepEqual(findingsOf(project({}, { a: v1, b: needs('c', 'a'), c: needs('b') })), [
      extra('node_modules/b'),
    ]);
  });

  test('once for a removed workspace', () => {
    const entries = {
      w: { link: true, resolved: 'packages/w' },
      a: v1,
      'packages/w': needs('a'),
      'packages/w/node_modules/b': v1,
    };
    assert.deepEqual(findingsOf(project({ workspaces: ['packages/*'] }, entries)), [extra('node_modules/w')]);
  });

  test("not for peers, bundles or a dependency's own shrinkwrap", () => {
    const entries = {
      a: { ...v1, hasShrinkwrap: true, peerDependencies: { peer: '1' } },
      peer: v1,
      'node_modules/a/node_modules/own': v1,
      'node_modules/peer/node_modules/packed': { ...v1, inBundle: true },
    };
    assert.deepEqual(findingsOf(project({ dependencies: { a: '1' } }, entries)), []);
  });

  test('can be declared again, as it was and in the style of the file', () => {
    const dev = { ...v1, dev: true };
    const declared = (manifest: string, entries: Record<string, object> = {}) =>
      afterFix(
        project(manifest, { '': { devDependencies: { m: '~1.0.0' } }, m: dev, ...entries }),
        'Declare m in devDependencies',
      )['package.json'];
    assert.equal(declared('{"name":"x"}'), '{"name":"x","devDependencies":{"m":"~1.0.0"}}');
    assert.equal(
      declared('{\r\n\t"devDependencies": {}\r\n}'),
      '{\r\n\t"devDependencies": {\r\n\t\t"m": "~1.0.0"\r\n\t}\r\n}',
    );
    assert.equal(
      declared('{\n  "devDependencies": {\n    "a": "1"\n  }\n}', {
        '': { devDependencies: { m: '~1.0.0', a: '1' } },
        a: dev,
      }),
      '{\n  "devDependencies": {\n    "a": "1",\n    "m": "~1.0.0"\n  }\n}',
    );
    assert.equal(
      declared('{\n  "devDependencies": {\n    "z": "1"\n  }\n}', {
        '': { devDependencies: { m: '~1.0.0', z: '1' } },
        z: dev,
      }),
      '{\n  "devDependencies": {\n    "m": "~1.0.0",\n    "z": "1"\n  }\n}',
    );
  });
});
