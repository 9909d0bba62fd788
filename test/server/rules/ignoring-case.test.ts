// On a disk that ignores letter case, as those of macOS and Windows do.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findingsOf, lockOf } from '../../support/server/findings';

for (const windows of [false, true]) {
  const options = { windows, ignoresCase: true, installed: true };

  test(`a path that works only here is reported (windows: ${windows})`, () => {
    const files = {
      'package.json': { dependencies: { lib: 'file:../LIB' } },
      '../lib/package.json': { name: 'lib' },
    };
    assert.deepEqual(findingsOf(files, { ...options, installed: false }), [
      'path-case package.json "file:../LIB"',
    ]);
  });

  test(`a package counts as installed where require would find it (windows: ${windows})`, () => {
    const files = {
      'package.json': { dependencies: { JSONStream: '^1.0.0' } },
      'package-lock.json': lockOf({ JSONStream: { version: '1.0.0' } }),
      'node_modules/jsonstream/package.json': { name: 'JSONStream', version: '1.0.0' },
    };
    assert.deepEqual(findingsOf(files, options), []);
    assert.deepEqual(findingsOf(files, { ...options, ignoresCase: false }), [
      'not-installed package.json "JSONStream"',
    ]);
  });
}
