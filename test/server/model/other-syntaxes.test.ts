// Parsing and position-finding for YAML, yarn 1's format and bun's, on generated and damaged text.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as yarn from '@yarnpkg/lockfile';
import fc from 'fast-check';
import { dump, load } from 'js-yaml';
import { allRows, openListing } from '../../../server/model/answers/listing';
import { explain } from '../../../server/model/answers/why';
import { compareLocks } from '../../../server/model/changes/compare-locks';
import type { TextFile } from '../../../server/model/host';
import { parseYarnSyntax } from '../../../server/model/managers/yarn-classic/syntax';
import { lockOf } from '../../../server/model/project/locked-tree';
import type { JsonObject } from '../../../server/model/text/json';
import { findProperty, spanOf } from '../../../server/model/text/position';
import { parseYaml } from '../../../server/model/text/yaml';
import { checkProject } from '../../../server/rules/check';
import { runsOr, SEED } from '../../support/generated/generated-projects';
import { OTHER_LOCKS } from '../../support/other-locks';
import { memoryProject } from '../../support/server/memory-host';

const fileOf = (text: string) => ({ path: 'file', text });
const word = fc.oneof(
  fc.stringMatching(/^@?[a-z][a-z\d/@^~.:#*|<> =-]{0,12}$/),
  fc.string({ unit: 'grapheme', minLength: 1, maxLength: 6 }).filter((text) => !text.includes('\\')),
);
// yarn's writer does not quote a key that has `true` in it, and takes a comma and a space for two keys.
const key = word.filter((text) => !/true|false|, |__proto__/.test(text));
const tree = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, word, tie('object')),
  object: fc.dictionary(key, tie('value'), { minKeys: 1, maxKeys: 4, noNullPrototype: true }),
})).object as fc.Arbitrary<JsonObject>;

function* leavesOf(object: object, path: string[] = []): Generator<[string[], unknown]> {
  for (const [name, value] of Object.entries(object)) {
    if (typeof value === 'object') yield* leavesOf(value, [...path, name]);
    else yield [[...path, name], value];
  }
}

/** Asserts that the text at each leaf's place is that leaf, as `read` reads it alone. */
function assertPlaces(file: TextFile, object: JsonObject, read: (text: string) => unknown): void {
  for (const [path, value] of leavesOf(object)) {
    const textAt = (part: 'key' | 'value') => {
      const { offset, length } = findProperty(file, path)![part];
      return read(file.text.slice(offset, offset + length));
    };
    assert.deepEqual([textAt('key'), textAt('value')], [path.at(-1), value]);
  }
}

test("yarn 1's format reads as yarn's own parser reads it, and each value is found where it is", () => {
  const property = fc.property(tree, fc.constantFrom('\n', '\r\n'), (object, lineEnd) => {
    // Its writer joins the keys of equal values, which is tried by the locks themselves.
    const distinct = Object.fromEntries(
      Object.entries(object).map(([name, value], index) => [name, { [`n${index}`]: value }]),
    );
    const text = yarn.stringify(distinct);
    const theirs = JSON.parse(JSON.stringify(yarn.parse(text).object));
    fc.pre(!/^ +\S+, /m.test(text));
    const file = fileOf(text.replaceAll('\n', lineEnd));
    const { value, problem } = parseYarnSyntax(file);
    assert.equal(problem, undefined);
    assert.deepEqual(JSON.parse(JSON.stringify(value)), theirs);
    assertPlaces(file, theirs, (each) => (each.startsWith('"') ? JSON.parse(each) : each));
  });
  fc.assert(property, { seed: SEED, numRuns: runsOr(400) });
});

test('each value of a YAML file is found where it is, in any style', () => {
  const style = fc.record({
    flowLevel: fc.constantFrom(-1, 0, 1, 2),
    indent: fc.constantFrom(2, 4),
    forceQuotes: fc.boolean(),
  });
  const property = fc.property(
    tree,
    style,
    fc.constantFrom('\n', '\r\n'),
    fc.constantFrom('', '# a\n', '---\na: b\n---\n'),
    (object, options, lineEnd, start) => {
      const file = fileOf((start + dump(object, { ...options, lineWidth: -1 })).replaceAll('\n', lineEnd));
      assert.deepEqual(parseYaml(file).value, object);
      assertPlaces(file, object, (each) => load(each));
    },
  );
  fc.assert(property, { seed: SEED, numRuns: runsOr(400) });
});

test('a lock with any damage gives findings that are in their files, and every answer, without throwing', () => {
  const pieces = fc.constantFrom(
    '',
    '"',
    ':',
    ',',
    '\n',
    '  ',
    '@',
    '#',
    '{',
    '[',
    '*a',
    '&a ',
    '(',
    'link:',
    '__proto__',
    '%',
    '\\',
  );
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(30), pieces), { minLength: 1, maxLength: 3 });
  const property = fc.property(
    fc.constantFrom(...Object.values(OTHER_LOCKS)),
    damage,
    ({ files, lock, lockName }, edits) => {
      const text = edits.reduce(
        (text, [at, cut, piece]) =>
          text.slice(0, at % lock.length) + piece + text.slice((at % lock.length) + cut),
        lock,
      );
      const project = memoryProject({ ...files, [lockName]: text });
      for (const { place, related, fixes } of checkProject(project)) {
        for (const each of related ? [place, related.place] : [place]) {
          assert.ok(spanOf(each).offset <= each.file.text.length);
        }
        fixes?.();
      }
      allRows(openListing(project));
      explain(project, 'lib');
      compareLocks(project, lockOf(project)!, { commit: '', lock: fileOf(lock), lockName }, 'main');
    },
  );
  fc.assert(property, { seed: SEED, numRuns: runsOr(600) });
});

test('a lock that is cut short at any byte before its last package has a finding', () => {
  for (const [name, { files, lock, lockName }] of Object.entries(OTHER_LOCKS)) {
    const lastPackage = [...lock.matchAll(/^\W*user[@/]/gm)].at(-1)!.index;
    for (let length = 0; length < lastPackage; length++) {
      const findings = checkProject(memoryProject({ ...files, [lockName]: lock.slice(0, length) }));
      assert.ok(findings.length > 0, `${name}, cut at ${length}`);
    }
  }
});
