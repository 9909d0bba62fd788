import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { afterFix, findingsOf, lockOf, onlyFinding } from '../../support/server/findings';

describe('node_modules', () => {
  const installed = { installed: true };
  const v1 = { version: '1.0.0' };
  const project = {
    'package.json': { dependencies: { a: '1', b: '1' }, optionalDependencies: { maybe: '1' } },
    'package-lock.json': lockOf({
      a: { ...v1, dependencies: { c: '1' } },
      b: v1,
      c: v1,
      maybe: { ...v1, optional: true },
    }),
  };
  const having = (versions: Record<string, string>) => ({
    ...project,
    ...Object.fromEntries(
      Object.entries(versions).map(([name, version]) => [
        `node_modules/${name}/package.json`,
        { name, version },
      ]),
    ),
  });

  test('is looked at only on request, and is no finding when it follows the lock', () => {
    assert.deepEqual(findingsOf(project), []);
    assert.deepEqual(findingsOf(having({ a: '1.0.0', b: '1.0.0', c: '1.0.0' }), installed), []);
  });

  test('nothing installed is one piece of information, caches or not', () => {
    const files = { ...project, 'node_modules/.cache/x': '' };
    assert.deepEqual(findingsOf(files, installed), ['not-installed package.json "dependencies"']);
    assert.equal(onlyFinding(files, installed).severity, 'information');
    const underYarn = (packageManager: string) => ({
      'package.json': { ...project['package.json'], packageManager },
    });
    assert.equal(onlyFinding(underYarn('yarn@1.22.0'), installed).code, 'not-installed');
    // Plug'n'Play has no node_modules.
    assert.deepEqual(findingsOf(underYarn('yarn@4.0.0'), installed), []);
  });

  test('an absent dependency is one finding, with what it needs', () => {
    assert.deepEqual(findingsOf(having({ b: '1.0.0' }), installed), ['not-installed package.json "a"']);
  });

  test('an install that omitted the development dependencies is one finding', () => {
    const files = {
      'package.json': { dependencies: { a: '1' }, devDependencies: { b: '1', c: '1' } },
      'node_modules/a/package.json': v1,
    };
    assert.deepEqual(findingsOf(files, installed), ['not-installed package.json "devDependencies"']);
  });

  test('all that a pull changed is one finding', () => {
    const files = having({ a: '1.0.0', b: '0.9.0' });
    assert.deepEqual(findingsOf(files, installed), ['installed-mismatch package.json "b"']);
    assert.match(onlyFinding(files, installed).message, /: b is 0\.9\.0, not 1\.0\.0, c is missing\.$/);
  });

  test("a development link is no difference, and someone else's symlink is", () => {
    const files = { ...having({ b: '1.0.0' }), '../a/package.json': { version: '9.0.0' } };
    const options = { ...installed, symlinks: { 'node_modules/a': '../a' } };
    assert.match(onlyFinding(files, options).message, /a is a symlink to \.\.\/a/);
    assert.deepEqual(
      findingsOf({ ...files, 'node_modules/.dependency-info.json': { links: { a: '../a' } } }, options),
      ['link-version-mismatch package.json "1"', 'link-active package.json "a"'],
    );
  });
});

describe('grades in package.json', () => {
  const graded = (findings: unknown) => ({
    'package.json': { dependencies: { a: 'file:gone' }, lockstep: { findings } },
  });

  test('re-grade a code or turn it off', () => {
    assert.equal(onlyFinding(graded({ 'missing-target': 'hint' })).severity, 'hint');
    assert.deepEqual(findingsOf(graded({ 'missing-target': 'off' })), []);
  });

  test('a misspelling is pointed out', () => {
    const pointedAt = (findings: unknown) => findingsOf(graded(findings))[0];
    assert.equal(pointedAt({ 'missing-targets': 'off' }), 'invalid-setting package.json "missing-targets"');
    assert.equal(pointedAt({ 'missing-target': 'warn' }), 'invalid-setting package.json "warn"');
    assert.equal(pointedAt(false), 'invalid-setting package.json false');
  });
});

test('duplicate-dependency: the ignored one is underlined and removed', () => {
  const files = {
    'package.json':
      '{\n  "dependencies": {\n    "a": "1",\n    "b": "1",\n    "a": "2"\n  },\n  "devDependencies": { "a": "2" }\n}',
  };
  assert.deepEqual(findingsOf(files), ['duplicate-dependency package.json "a"']);
  assert.equal(
    afterFix(files, 'Remove this one')['package.json'],
    files['package.json'].replace('    "a": "1",\n', ''),
  );
});

test("a stale install is told by the direct copy's version, not a nested one's", () => {
  const { message } = onlyFinding(
    {
      'package.json': { dependencies: { a: '^1.0.0', z: '^2.0.0' } },
      'package-lock.json': lockOf({
        a: { version: '1.0.0', dependencies: { z: '^1.0.0' } },
        'node_modules/a/node_modules/z': { version: '1.1.0' },
        z: { version: '2.1.0' },
      }),
      'node_modules/a/package.json': { name: 'a', version: '1.0.0', dependencies: { z: '^1.0.0' } },
      'node_modules/a/node_modules/z/package.json': { name: 'z', version: '1.0.0' },
      'node_modules/z/package.json': { name: 'z', version: '2.0.0' },
    },
    { installed: true },
  );
  assert.match(message, /others run: z\D+2\.0\.0\D+2\.1\.0/);
});
