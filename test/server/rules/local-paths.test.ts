import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { afterFix, findingsOf, lockOf, onlyFinding } from '../../support/server/findings';

const withLib = (specifier: unknown, section = 'dependencies') => ({
  'package.json': { [section]: { lib: specifier } },
  '../lib/package.json': { name: 'lib', version: '1.0.0' },
});
const windows = { windows: true };
const at = (code: string, specifier: unknown) => [`${code} package.json ${JSON.stringify(specifier)}`];

describe('a relative path to a package is no finding', () => {
  for (const specifier of ['file:../lib', 'file:./../lib', 'file:../lib/']) {
    test(specifier, () => {
      assert.deepEqual(findingsOf(withLib(specifier)), []);
      assert.deepEqual(findingsOf(withLib(specifier), windows), []);
    });
  }
  for (const folder of ['#pkgs/lib', '100%25', 'my lib', '~me', 'bibliothèque']) {
    test(`file:${folder}`, () => {
      assert.deepEqual(findingsOf({ ...withLib(`file:${folder}`), [`${folder}/package.json`]: {} }), []);
    });
  }
});

describe('absolute-path', () => {
  for (const specifier of [
    'file:/projects/lib',
    'file://projects/lib',
    'file://///projects/lib',
    '/projects/lib',
    'file:~/../../projects/lib',
  ]) {
    test(`${specifier} is made relative`, () => {
      assert.deepEqual(findingsOf(withLib(specifier)), at('absolute-path', specifier));
      const fixed = afterFix(withLib(specifier), 'Make it relative: file:../lib');
      assert.deepEqual(JSON.parse(fixed['package.json']), { dependencies: { lib: 'file:../lib' } });
    });
  }

  for (const section of ['devDependencies', 'optionalDependencies', 'peerDependencies', 'overrides']) {
    test(`in ${section}`, () => {
      assert.deepEqual(
        findingsOf(withLib('file:/projects/lib', section)),
        at('absolute-path', 'file:/projects/lib'),
      );
    });
  }

  test('in a nested override', () => {
    const files = withLib({ '.': 'file:/a', inner: 'file:/b' }, 'overrides');
    assert.deepEqual(findingsOf(files), [
      ...at('absolute-path', 'file:/a'),
      ...at('absolute-path', 'file:/b'),
    ]);
  });

  test("a colleague's path is one finding, and the sibling folder is the first fix", () => {
    const files = withLib('file:/Users/sam/lib');
    assert.match(onlyFinding(files).message, /Nothing is at \/Users\/sam\/lib/);
    assert.equal(onlyFinding(files).fixes!()[0].title, 'Use file:../lib');
    afterFix(files, 'Use file:../lib');
  });

  test('a network path keeps its root, and has no relative form', () => {
    for (const options of [{}, windows]) {
      const { code, message, fixes } = onlyFinding(
        { 'package.json': { dependencies: { lib: '\\\\server\\share\\lib' } } },
        options,
      );
      assert.equal(code, 'absolute-path');
      assert.match(message, /[\\/]{2}server[\\/]share/);
      assert.deepEqual(
        fixes!().map(({ kind }) => kind),
        ['choose-folder'],
      );
    }
  });

  test("a workspace's path is relative to the workspace", () => {
    const files = {
      ...withLib(undefined),
      'package.json': { workspaces: ['packages/*'] },
      'packages/a/package.json': { dependencies: { lib: '/projects/lib' } },
    };
    afterFix(files, 'Make it relative: file:../../../lib');
  });

  test('the fix changes no other byte', () => {
    const text = (specifier: string) =>
      `{"description":"☃𝒳",\r\n\t"dependencies" : { "a":\t"x", "lib"  :"${specifier}" }}`;
    const fixed = afterFix(
      { ...withLib(''), 'package.json': text('/projects/lib') },
      'Make it relative: file:../lib',
    );
    assert.equal(fixed['package.json'], text('file:../lib'));
  });

  test('in a lock, and only once when the manifest has it too', () => {
    const version1 = {
      lockfileVersion: 1,
      requires: true,
      dependencies: { lib: { version: 'file:/projects/lib' } },
    };
    const files = { ...withLib('file:../lib'), 'package-lock.json': version1 };
    assert.deepEqual(findingsOf(files), ['absolute-path package-lock.json "file:/projects/lib"']);
    afterFix(files, 'Make it relative: file:../lib');
    assert.deepEqual(
      findingsOf({ ...files, ...withLib('/projects/lib') }),
      at('absolute-path', '/projects/lib'),
    );

    const version3 = lockOf({ lib: { link: true, resolved: '/projects/lib' }, '/projects/lib': {} });
    assert.deepEqual(findingsOf({ ...files, 'package-lock.json': version3 }), [
      'absolute-path package-lock.json "/projects/lib"',
    ]);
  });
});

describe('drive-letter', () => {
  for (const specifier of ['file:d:/lib', 'file:///D:\\src\\lib', 'D:\\lib', 'file:/d:/lib', 'd:lib']) {
    test(`${specifier} on every system`, () => {
      assert.deepEqual(findingsOf(withLib(specifier)), at('drive-letter', specifier));
      assert.deepEqual(findingsOf(withLib(specifier), windows), at('drive-letter', specifier));
      afterFix(withLib(specifier), 'Use file:../lib');
    });
  }

  test("on Windows, the project's own drive is only an absolute path, in either case", () => {
    for (const specifier of ['file:C:\\projects\\lib', 'file:///c:/projects/lib']) {
      assert.deepEqual(findingsOf(withLib(specifier)), at('drive-letter', specifier));
      assert.deepEqual(findingsOf(withLib(specifier), windows), at('absolute-path', specifier));
      afterFix(withLib(specifier), 'Make it relative: file:../lib', windows);
    }
  });

  test('no lock finding follows from it', () => {
    const files = { ...withLib('file:d:/lib'), 'package-lock.json': lockOf({ lib: { version: '1.0.0' } }) };
    assert.deepEqual(findingsOf(files), at('drive-letter', 'file:d:/lib'));
  });
});

describe('missing-target', () => {
  test('shows the resolved path, and offers the nearby package', () => {
    const { code, severity, message } = onlyFinding(withLib('file:../../My Lib'));
    assert.deepEqual([code, severity], ['missing-target', 'error']);
    assert.match(message, /Nothing is at \/My Lib,/);
    afterFix(withLib('file:../../My Lib'), 'Use file:../lib');
  });

  test('is a warning for an optional dependency', () => {
    assert.equal(onlyFinding(withLib('file:gone', 'optionalDependencies')).severity, 'warning');
  });

  test('is one finding when the lock has the same path', () => {
    const lock = lockOf({ lib: { link: true, resolved: '../gone' }, '../gone': {} });
    assert.deepEqual(
      findingsOf({ ...withLib('file:../gone'), 'package-lock.json': lock }),
      at('missing-target', 'file:../gone'),
    );
  });

  test("is in the lock for a local dependency's own local dependency", () => {
    const files = {
      'package.json': { dependencies: { b: 'file:libs/b' } },
      'libs/b/package.json': { dependencies: { a: 'file:../a' } },
      'package-lock.json': lockOf({
        a: { link: true, resolved: 'libs/a' },
        b: { link: true, resolved: 'libs/b' },
        'libs/a': {},
        'libs/b': {},
      }),
    };
    assert.deepEqual(findingsOf(files), ['missing-target package-lock.json "libs/a"']);
    assert.deepEqual(findingsOf({ ...files, 'libs/a/package.json': {} }), []);
  });
});

test('invalid-target: a folder with no manifest, or a file that is no tarball', () => {
  assert.deepEqual(
    findingsOf({ ...withLib('file:docs'), 'docs/a.md': '' }),
    at('invalid-target', 'file:docs'),
  );
  assert.deepEqual(findingsOf({ ...withLib('file:a.zip'), 'a.zip': '' }), at('invalid-target', 'file:a.zip'));
  assert.deepEqual(findingsOf({ ...withLib('file:a.tgz'), 'a.tgz': '' }), at('invalid-target', 'file:a.tgz'));
  assert.deepEqual(findingsOf({ ...withLib('file:a.tgz'), 'a.tgz': 'packed' }), []);
});

describe('noncanonical-path', () => {
  for (const specifier of [
    '../lib',
    'file://../lib',
    'file:///../lib',
    'FILE:../lib',
    'file:..\\lib',
    '..\\lib',
  ]) {
    test(specifier, () => {
      for (const options of [{}, windows]) {
        assert.deepEqual(findingsOf(withLib(specifier), options), at('noncanonical-path', specifier));
        assert.equal(
          onlyFinding(withLib(specifier), options).severity,
          specifier.includes('\\') ? 'warning' : 'information',
        );
        afterFix(withLib(specifier), 'Rewrite as file:../lib', options);
      }
    });
  }

  test("backslashes in a version 2 lock's older section are no mismatch", () => {
    const lock = {
      ...lockOf({ lib: { link: true, resolved: '../lib' }, '../lib': {} }),
      lockfileVersion: 2,
      dependencies: { lib: { version: 'file:..\\lib' } },
    };
    const files = { ...withLib('file:../lib'), 'package-lock.json': lock };
    assert.deepEqual(findingsOf(files), [
      `noncanonical-path package-lock.json ${JSON.stringify('file:..\\lib')}`,
    ]);
    afterFix(files, 'Rewrite as file:../lib');
  });

  test('as information, it hides no warning', () => {
    assert.equal(
      onlyFinding({ ...withLib('../lib'), 'package-lock.json': lockOf({}) }).code,
      'lock-missing-dependency',
    );
  });
});

test('path-case: every segment counts, and an exact match wins', () => {
  const files = { ...withLib('file:libs/local_module'), 'Libs/Local_module/package.json': {} };
  assert.deepEqual(findingsOf(files), at('path-case', 'file:libs/local_module'));
  afterFix(files, 'Spell it as on the disk: file:Libs/Local_module');
  assert.deepEqual(findingsOf({ ...files, 'libs/local_module/package.json': {} }), []);
});

test('outside-repository: only in a repository, and only a published package is offered as a link', () => {
  const files = { ...withLib('file:../lib'), '.git/HEAD': '' };
  assert.deepEqual(findingsOf(files), at('outside-repository', 'file:../lib'));
  assert.deepEqual(
    onlyFinding(files).fixes!().map(({ kind }) => kind),
    ['make-link'],
  );
  assert.deepEqual(
    onlyFinding({ ...files, '../lib/package.json': { name: 'lib', private: true } }).fixes!(),
    [],
  );
  assert.deepEqual(findingsOf({ ...files, '../.git/HEAD': '' }), []);
});
