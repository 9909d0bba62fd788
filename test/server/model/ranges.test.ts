// The shortcuts for plain ranges must agree with the libraries that they bypass.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import npa from 'npm-package-arg';
import semver from 'semver';
import { isInRange } from '../../../server/model/manifests/ranges';
import { parseSpecifier } from '../../../server/model/manifests/specifier';

const parts = ['0', '1', '2', '10'];
const versions = parts.flatMap((major) =>
  parts.flatMap((minor) => parts.map((patch) => `${major}.${minor}.${patch}`)),
);
const ranges = ['', '^', '~'].flatMap((operator) => versions.map((version) => operator + version));

test('every small version, in every plain range', () => {
  for (const range of ranges) {
    for (const version of [...versions, '1.1.1-beta', '01.1.1', 'v1.1.1', '^1.1.1']) {
      assert.equal(
        isInRange(version, range),
        semver.satisfies(version, range, true),
        `${version} in ${range}`,
      );
    }
  }
});

test('a plain range is read as npm reads it', () => {
  for (const name of ['a', '@s/a-b', 'http', '0']) {
    for (const range of ranges) {
      assert.deepEqual(parseSpecifier(name, range), {
        kind: 'range',
        packageName: name,
        wanted: npa.resolve(name, range).fetchSpec,
      });
    }
  }
});
