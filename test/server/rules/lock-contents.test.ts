// The rules about what is inside a lock, as against how it meets the manifests' own dependencies.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { PUBLIC_REGISTRY } from '../../../server/model/settings/npm-settings';
import { asText } from '../../support/scratch';
import { afterFix, findingsOf, lockOf, onlyFinding } from '../../support/server/findings';

const v1 = { version: '1.0.0' };
const ranges = (...names: string[]) => Object.fromEntries(names.map((name) => [name, '1']));
const needs = (...names: string[]) => ({ ...v1, dependencies: ranges(...names) });
const project = (manifest: object, entries: Record<string, object>, header: object = {}) => ({
  'package.json': manifest,
  'package-lock.json': { ...lockOf({ '': manifest, ...entries }), ...header },
});
const withA = { dependencies: ranges('a') };

describe('lock-unmet-dependency', () => {
  test('a lost entry is one finding, however many need it and whatever it needed', () => {
    const files = project(
      { dependencies: ranges('a', 'b') },
      { a: needs('lost'), b: needs('lost'), orphan: v1 },
    );
    assert.deepEqual(findingsOf(files), ['lock-unmet-dependency package.json "a"']);
    assert.match(onlyFinding(files).message, /^a@1\.0\.0 needs lost@1, but package-lock\.json lacks it/);
    assert.equal(
      onlyFinding(project({ dependencies: ranges('a', 'lost') }, { a: needs('lost'), orphan: v1 })).code,
      'lock-missing-dependency',
    );
  });

  test('deep in the tree, it is shown in the lock', () => {
    assert.deepEqual(findingsOf(project(withA, { a: needs('b'), b: needs('c'), c: { version: '2.0.0' } })), [
      'lock-unmet-dependency package-lock.json "node_modules/b"',
    ]);
  });

  test('a peer is named with its likely cause, unless the project sets legacy-peer-deps', () => {
    const files = project(withA, { a: { ...v1, peerDependencies: ranges('react') } });
    assert.match(onlyFinding(files).message, /the peer react@1.*legacy-peer-deps/);
    assert.deepEqual(findingsOf({ ...files, '.npmrc': 'legacy-peer-deps=true' }), []);
  });

  test('an override decides, and is where the finding goes', () => {
    const entries = { a: needs('b'), b: { version: '2.0.0' } };
    assert.deepEqual(findingsOf(project({ ...withA, overrides: { b: '2' } }, entries)), []);
    assert.deepEqual(findingsOf(project({ ...withA, overrides: { b: '3' } }, entries)), [
      'lock-unmet-dependency package.json "3"',
    ]);
  });

  test('an override for another version, or for the real name of an alias, condemns nothing', () => {
    const entries = { a: { ...v1, name: 'real', dependencies: { b: '>=1' } }, b: { version: '2.0.0' } };
    for (const overrides of [{ 'a@^9': { b: '3' } }, { real: { b: '3' } }, { 'b@1': '1.5.0' }]) {
      assert.deepEqual(findingsOf(project({ dependencies: { a: 'npm:real@1' }, overrides }, entries)), []);
    }
  });

  test('not for an optional peer, or what is bundled or accepted', () => {
    const a = {
      ...needs('packed', 'old'),
      bundleDependencies: ['packed'],
      acceptDependencies: { old: '2' },
      peerDependencies: ranges('extra', 'unfetched'),
      peerDependenciesMeta: { extra: { optional: true }, unfetched: { optional: true } },
    };
    const unfetched = { optional: true, peer: true };
    assert.deepEqual(findingsOf(project(withA, { a, old: { version: '2.0.0' }, unfetched })), []);
  });

  test('an optional dependency with no entry fails npm ci, unless npm has noted that it cannot be fetched', () => {
    const a = { ...v1, optionalDependencies: ranges('extra') };
    assert.match(onlyFinding(project(withA, { a })).message, /needs extra@1, but .* so npm ci will fail/);
    assert.deepEqual(findingsOf(project(withA, { a, extra: { optional: true } })), []);
  });

  test("not for a package that gets the project's alias in place of what it asked for", () => {
    const manifest = { dependencies: { a: '1', vite: 'npm:rolldown-vite@1' } };
    const entries = { a: needs('vite'), vite: { ...v1, name: 'rolldown-vite' } };
    assert.deepEqual(findingsOf(project(manifest, entries)), []);
  });

  test("not for a tarball among its parent's own files, however the lock marks it", () => {
    const inner = { ...v1, resolved: 'file:vendor/inner.tgz', integrity: 'sha512-x' };
    const a = { ...v1, dependencies: { inner: 'file:vendor/inner.tgz' } };
    for (const bundling of [{}, { bundleDependencies: ['inner'] }]) {
      for (const mark of [{}, { inBundle: true }]) {
        const entries = {
          a: { ...a, ...bundling },
          'node_modules/a/node_modules/inner': { ...inner, ...mark },
        };
        assert.deepEqual(findingsOf(project(withA, entries)), []);
      }
    }
    const older = {
      ...v1,
      integrity: 'sha512-x',
      requires: a.dependencies,
      dependencies: { inner: { version: inner.resolved } },
    };
    const lock = { lockfileVersion: 1, requires: true, dependencies: { a: older } };
    assert.deepEqual(findingsOf({ 'package.json': withA, 'package-lock.json': lock }), []);
  });
});

describe('lock-missing-platform', () => {
  const common = ['linux-x64', 'linux-arm64', 'darwin-x64', 'darwin-arm64', 'win32-x64'].map(
    (platform) => `@a/${platform}`,
  );
  const all = [...common, '@a/sunos-x64'];
  const locking = (names: string[]) =>
    project(withA, {
      a: { ...v1, optionalDependencies: ranges(...all) },
      ...Object.fromEntries(names.map((name) => [`node_modules/${name}`, { ...v1, optional: true }])),
    });

  test("only this platform's binary is one finding", () => {
    assert.deepEqual(findingsOf(locking(['@a/linux-x64'])), ['lock-missing-platform package.json "a"']);
    assert.match(
      onlyFinding(locking(['@a/linux-x64'])).message,
      /lacks @a\/linux-arm64, @a\/darwin-x64, @a\/darwin-arm64 and 2 more/,
    );
  });

  test('one absent binary fails npm ci, however rare its platform', () => {
    assert.match(
      onlyFinding(locking(common)).message,
      /lacks @a\/sunos-x64.* npm ci will fail on every system/,
    );
  });

  test('below a workspace npm does not look, so only a common platform counts', () => {
    const inWorkspace = (names: string[]) => {
      const workspace = { name: 'w', ...withA };
      const { packages } = locking(names)['package-lock.json'];
      const entries = { ...packages, '': {}, w: { link: true, resolved: 'p/w' }, 'p/w': workspace };
      return { ...project({ workspaces: ['p/w'] }, entries), 'p/w/package.json': workspace };
    };
    assert.match(onlyFinding(inWorkspace(all.slice(1))).message, /will break on the systems that need it\.$/);
    assert.deepEqual(findingsOf(inWorkspace(common)), []);
  });
});

test('lock-missing-integrity is one information for the lock, and only about packages from a registry', () => {
  const bare = { ...v1, integrity: undefined };
  const manifest = { dependencies: { ...ranges('a', 'b'), cloned: 'git+https://example.invalid/c.git' } };
  const { code, severity, message } = onlyFinding(
    project(manifest, {
      a: { ...bare, dependencies: ranges('inner'), bundleDependencies: ['inner'] },
      'node_modules/a/node_modules/inner': { ...bare, inBundle: true },
      b: bare,
      cloned: { ...bare, resolved: `git+https://example.invalid/c.git#${'a'.repeat(40)}` },
    }),
  );
  assert.deepEqual([code, severity], ['lock-missing-integrity', 'information']);
  assert.match(message, /no integrity for a@1\.0\.0, b@1\.0\.0, so/);
});

test('a folder that npm marked extraneous is information, and hides no package that is still locked', () => {
  const old = { ...needs('a', 'own'), extraneous: true };
  const entries = { 'packages/old': old, 'packages/old/node_modules/own': { ...v1, extraneous: true } };
  const { code, severity } = onlyFinding(project({}, entries));
  assert.deepEqual([code, severity], ['lock-extra-dependency', 'information']);
  assert.deepEqual(findingsOf(project({}, { ...entries, a: v1 })), [
    'lock-extra-dependency package-lock.json "node_modules/a"',
    'lock-extra-dependency package-lock.json "packages/old"',
  ]);
});

test('lock-identity is information for a version, and a warning for a name', () => {
  const severityWith = (changes: object) => {
    const manifest = { name: 'app', ...v1 };
    return onlyFinding({ ...project(manifest, {}), 'package.json': { ...manifest, ...changes } }).severity;
  };
  assert.deepEqual(
    [severityWith({ version: '1.1.0' }), severityWith({ name: 'renamed' })],
    ['information', 'warning'],
  );
});

test('override-conflict: an override that contradicts a dependency of the root', () => {
  const overriding = (overrides: object) => ({
    'package.json': { dependencies: { a: '^1.0.0' }, overrides },
  });
  assert.deepEqual(findingsOf(overriding({ a: '1.0.0' })), ['override-conflict package.json "1.0.0"']);
  assert.match(
    afterFix(overriding({ a: '1.0.0' }), 'Use the declared range: $a')['package.json']!,
    /"a": "\$a"/,
  );
  for (const overrides of [{ a: '^1.0.0' }, { 'a@2': '2.1.0' }, { b: { a: '2' } }, { a: { b: '2' } }]) {
    assert.deepEqual(findingsOf(overriding(overrides)), []);
  }
});

test('two workspaces with one name are one finding, with nothing that follows from it', () => {
  const files = {
    ...project({ workspaces: ['p/*'] }, { w: { link: true, resolved: 'p/one' }, 'p/one': { name: 'w' } }),
    'p/one/package.json': { name: 'w' },
    'p/two/package.json': { name: 'w', ...withA },
  };
  assert.deepEqual(findingsOf(files, { installed: true }), ['duplicate-workspace p/two/package.json "w"']);
});

describe('lock-flags', () => {
  // The worked examples of npm's lockfile specification: who requires whom, and which get the flag.
  const examples = [
    {
      flag: 'dev',
      manifest: { devDependencies: ranges('b') },
      graph: { b: ['c'], c: [] },
      flagged: ['b', 'c'],
    },
    {
      flag: 'dev',
      manifest: { ...withA, devDependencies: ranges('b') },
      graph: { a: ['b'], b: ['c'], c: [] },
      flagged: [],
    },
    {
      flag: 'optional',
      manifest: { optionalDependencies: ranges('a') },
      graph: { a: ['b'], b: ['c'], c: [] },
      flagged: ['a', 'b', 'c'],
    },
    {
      flag: 'optional',
      manifest: { optionalDependencies: ranges('a'), dependencies: ranges('d') },
      graph: { a: ['b'], b: ['c'], c: [], d: ['c'] },
      flagged: ['a', 'b'],
    },
    {
      flag: 'optional',
      manifest: { optionalDependencies: ranges('a'), dependencies: ranges('d') },
      graph: { a: ['b'], b: ['c'], c: [], d: ['a'] },
      flagged: [],
    },
  ];
  for (const { flag, manifest, graph, flagged } of examples) {
    test(`${flag} on [${flagged}] in ${JSON.stringify(graph)}, and any one flip is found`, () => {
      const locking = (flipped?: string) =>
        project(
          manifest,
          Object.fromEntries(
            Object.entries(graph).map(([name, required]) => [
              name,
              { ...needs(...required), [flag]: flagged.includes(name) !== (name === flipped) },
            ]),
          ),
        );
      assert.deepEqual(findingsOf(locking()), []);
      for (const name of Object.keys(graph)) {
        assert.match(onlyFinding(locking(name)).message, new RegExp(`marks? ${name}@1.0.0 as ${flag}`));
      }
    });
  }

  test('moving a package between sections is one finding, in version 1 too', () => {
    const dev = { dev: true, integrity: 'sha512-x' };
    assert.deepEqual(
      findingsOf(project(withA, { a: { ...needs('b'), ...dev }, b: { ...needs('a'), ...dev } })),
      ['lock-flags package.json "a"'],
    );
    const lock = {
      lockfileVersion: 1,
      requires: true,
      dependencies: { a: { ...v1, ...dev, requires: ranges('b') }, b: { ...v1, ...dev } },
    };
    assert.deepEqual(findingsOf({ 'package.json': withA, 'package-lock.json': lock }), [
      'lock-flags package.json "a"',
    ]);
  });
});

test('lock-stale-range: another range, or a declaration more or less', () => {
  const files = (dependencies: object) => ({
    ...project({ dependencies: ranges('a', 'b') }, { a: needs('b', 'c'), b: v1, c: v1 }),
    'package.json': { dependencies },
  });
  assert.deepEqual(findingsOf(files({ a: '^1.0.0', b: '1' })), ['lock-stale-range package.json "^1.0.0"']);
  assert.deepEqual(findingsOf(files({ a: '1', b: '1', c: '~1' })), ['lock-stale-range package.json "~1"']);
  assert.deepEqual(findingsOf(files({ a: '1' })), ['lock-stale-range package-lock.json "b"']);
});

test('lock-identity: both copies are mended, and a field that the manifest lacks is no finding', () => {
  const identity = { name: 'app', version: '1.0.0' };
  const files = { ...project(identity, {}, identity), 'package.json': { ...identity, version: '1.1.0' } };
  assert.deepEqual(findingsOf(files), ['lock-identity package.json "1.1.0"']);
  assert.equal(
    afterFix(files, 'Copy the version into package-lock.json')['package-lock.json'],
    asText(files['package-lock.json']).replaceAll('1.0.0', '1.1.0'),
  );
  assert.deepEqual(findingsOf({ ...files, 'package.json': {} }), []);
});

test('lock-leaked-link: even in range or deep in the tree, but not when something asks for the folder', () => {
  const link = { a: { link: true, resolved: '../a' }, '../a': v1 };
  const folder = { '../a/package.json': v1 };
  assert.deepEqual(findingsOf({ ...project(withA, link), ...folder }), ['lock-leaked-link package.json "1"']);
  assert.deepEqual(findingsOf(project({ dependencies: ranges('b') }, { ...link, b: needs('a') })), [
    'lock-leaked-link package-lock.json "node_modules/a"',
  ]);
  assert.deepEqual(
    findingsOf({
      ...project({ dependencies: { a: 'file:../a', b: '1' } }, { ...link, b: needs('a') }),
      ...folder,
    }),
    [],
  );
  assert.deepEqual(
    findingsOf({
      ...project({ dependencies: ranges('b'), overrides: { a: 'file:../a' } }, { ...link, b: needs('a') }),
      ...folder,
    }),
    [],
  );
});

test('lock-tarball-changed', () => {
  const files = project(
    { dependencies: { a: 'file:a.tgz' } },
    { a: { ...v1, resolved: 'file:a.tgz', integrity: 'sha512-old' } },
  );
  assert.deepEqual(findingsOf({ ...files, 'a.tgz': 'old' }), []);
  assert.deepEqual(findingsOf({ ...files, 'a.tgz': 'new' }), [
    'lock-tarball-changed package.json "file:a.tgz"',
  ]);
});

describe('lock-foreign-registry', () => {
  const from = (registry: string, name: string) => ({
    ...v1,
    resolved: `${registry}${name}/-/${name.split('/').at(-1)}-1.0.0.tgz`,
  });
  const MIRROR = 'https://mirror.test/npm/';
  const files = project(
    { dependencies: ranges('a', '@s/b', 'c') },
    { a: from(MIRROR, 'a'), 'node_modules/@s/b': from(MIRROR, '@s/b'), c: from(PUBLIC_REGISTRY, 'c') },
    { lockfileVersion: 2, dependencies: { a: from(MIRROR, 'a') } },
  );

  test('is one finding for a host, and the fix rewrites every address', () => {
    assert.match(onlyFinding(files).message, /^2 packages are locked to mirror\.test,/);
    const title = 'Point the addresses at the configured registry';
    assert.equal(
      afterFix(files, title)['package-lock.json'],
      asText(files['package-lock.json']).replaceAll(MIRROR, PUBLIC_REGISTRY),
    );
    const scoped = afterFix({ ...files, '.npmrc': '@s:registry=https://me:secret@ours.test' }, title)[
      'package-lock.json'
    ];
    assert.match(scoped, /"https:\/\/ours\.test\/@s\/b\/-\/b-1\.0\.0\.tgz"/);
  });

  test("is none for a registry anywhere in npm's configuration", () => {
    assert.deepEqual(findingsOf({ ...files, '.npmrc': `@s:registry=${MIRROR}` }), []);
    assert.deepEqual(findingsOf({ ...files, '/home/me/.npmrc': '//mirror.test/npm/:_authToken=x' }), []);
    assert.deepEqual(
      findingsOf(
        { ...files, '/opt/etc/npmrc': 'registry=${URL}', '/opt/bin/node': '' },
        { env: { PATH: '/opt/bin', URL: MIRROR } },
      ),
      [],
    );
    assert.deepEqual(findingsOf(files, { env: { NPM_CONFIG_REGISTRY: MIRROR } }), []);
  });

  test('is none for a tarball that was asked for by its address', () => {
    const a = from(MIRROR, 'a');
    assert.deepEqual(findingsOf(project({ dependencies: { a: a.resolved } }, { a })), []);
  });
});

test('lock-merge-conflict: once for each hunk, diff3 and CRLF too, and nothing else', () => {
  const hunk = (base: string) => `<<<<<<< ours\n"a": {\n${base}=======\n"b": {\n>>>>>>> theirs\n},\n`;
  const lock = `{\n${hunk('')}${hunk('||||||| base\n"c": {\n')}"z": 1\n}\n`;
  for (const text of [lock, lock.replaceAll('\n', '\r\n')]) {
    assert.deepEqual(
      findingsOf({ 'package.json': withA, 'package-lock.json': text }),
      Array(2).fill('lock-merge-conflict package-lock.json <<<<<<< ours'),
    );
  }
});

test('lock-unsupported-version: version 4 is read as 3, and a later one is not compared', () => {
  assert.equal(onlyFinding(project(withA, {}, { lockfileVersion: 4 })).code, 'lock-missing-dependency');
  assert.deepEqual(findingsOf(project(withA, {}, { lockfileVersion: 5 })), [
    'lock-unsupported-version package-lock.json 5',
  ]);
});

test('lock-preserve-symlinks: only when the lock says, and the environment disagrees', () => {
  const count = (header: object, env = {}) => findingsOf(project({}, {}, header), { env }).length;
  const set = { NODE_PRESERVE_SYMLINKS: '1' };
  assert.deepEqual(
    [count({}), count({}, set), count({ preserveSymlinks: true }, set), count({ preserveSymlinks: false })],
    [0, 0, 0, 0],
  );
  assert.deepEqual([count({ preserveSymlinks: true }), count({ preserveSymlinks: false }, set)], [1, 1]);
});
