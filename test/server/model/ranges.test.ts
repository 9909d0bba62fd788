// The shortcuts for common ranges must agree with the libraries that they bypass.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import npa from 'npm-package-arg';
import semver from 'semver';
import { isCommonRange, isInRange } from '../../../server/model/manifests/ranges';
import { parseSpecifier } from '../../../server/model/manifests/specifier';

const parts = ['0', '1', '2', '10'];
const versions = parts.flatMap((major) =>
  parts.flatMap((minor) => parts.map((patch) => `${major}.${minor}.${patch}`)),
);
const partial = parts.flatMap((major) => [
  major,
  `${major}.x`,
  ...parts.flatMap((minor) => [`${major}.${minor}`, `${major}.${minor}.x`]),
]);
const single = ['', '^', '~', '>=', '>= '].flatMap((operator) =>
  [...versions, ...partial].map((version) => operator + version),
);
const ranges = [
  ...single,
  ...single.filter((_, index) => index % 7 === 0).map((range) => `^1.2.0 || ${range}`),
];
const others = [
  '',
  '01.1.1',
  '^1 ||',
  '|| 1',
  '1||2',
  '1.x.1',
  '>=1 <2',
  '1 - 2',
  '^1.1.1-alpha',
  '>1',
  '=1.1.1',
  'latest',
];

test('every small version, in every common range and some others', () => {
  assert.deepEqual([...ranges, ...others].filter(isCommonRange), ranges);
  for (const range of [...ranges, ...others]) {
    for (const version of [...versions, '1.1.1-beta', '01.1.1', 'v1.1.1', '^1.1.1']) {
      assert.equal(
        isInRange(version, range),
        semver.satisfies(version, range, true),
        `${version} in ${range}`,
      );
    }
  }
});

test('a common range is read as npm reads it', () => {
  for (const name of ['a', '@s/a-b', 'http', '0', 'a.b_c', '@s/a.js']) {
    for (const range of [...ranges, '*']) {
      assert.deepEqual(parseSpecifier(name, range), {
        kind: 'range',
        packageName: name,
        wanted: npa.resolve(name, range).fetchSpec,
      });
    }
  }
});

test('a name that npm refuses is not made valid by a common range', () => {
  for (const name of ['node_modules', 'favicon.ico', '.a', '_a', 'a b']) {
    assert.throws(() => npa.resolve(name, '^1.0.0'));
    assert.equal(parseSpecifier(name, '^1.0.0').kind, 'invalid', name);
  }
});
