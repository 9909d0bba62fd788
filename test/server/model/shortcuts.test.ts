// Each shortcut for a usual input must give the answer of the library, or of the general way, that it bypasses.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseTree, type Node, type ParseError } from 'jsonc-parser';
import npa from 'npm-package-arg';
import semver from 'semver';
import { sourceOf } from '../../../server/model/lock/source';
import { parseSpecifier } from '../../../server/model/manifests/specifier';
import type { Edge } from '../../../server/model/package';
import { isPlainlySatisfied } from '../../../server/model/project/satisfaction';
import { parseJson } from '../../../server/model/text/json';
import { findProperty } from '../../../server/model/text/position';

const RUNS = { seed: 1, numRuns: 3000 };

const textOf = (pieces: string[], maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...pieces), maxLength });

test("an address in a registry's usual form is the same kind of source as it is when parsed", () => {
  const host = fc.constantFrom(
    'example.com',
    '127.0.0.1:4873',
    'user:secret@example.com',
    'example.com:port',
    'a b',
    '',
  );
  const part = textOf(['a', '-', '.', '_', '@s/', '1', '+'], 3);
  const property = fc.property(host, part, part, (host, name, file) => {
    const resolved = `https://${host}/${name}/-/${file}.tgz`;
    // The shortcut takes no address that has a query.
    assert.equal(sourceOf({ resolved }).kind, sourceOf({ resolved: `${resolved}?` }).kind);
  });
  fc.assert(property, RUNS);
});

test('a name with a common range is valid exactly when npm takes it', () => {
  const name = textOf([...'aA0._-@/~ ', '@s/', 'node_modules', '.tgz'], 4).filter(Boolean);
  const property = fc.property(name, (name) => {
    if (parseSpecifier(name, '^1.0.0').kind === 'range') {
      assert.equal(npa.resolve(name, '^1.0.0').type, 'range');
    } else assert.throws(() => npa.resolve(name, '^1.0.0'));
  });
  fc.assert(property, RUNS);
});

test('what is plainly satisfied is a range to npm, and has the version in it', () => {
  const specifier = textOf([...'^~<>=* 1x', '1.1.1', '.1', '||', ' - ', '.tgz', '/', 'npm:'], 4);
  const property = fc.property(specifier, (specifier) => {
    const edge = { requirement: { name: 'a', specifier }, found: { name: 'a', version: '1.1.1' } } as Edge;
    if (!isPlainlySatisfied(edge)) return;
    const { type, fetchSpec } = npa.resolve('a', specifier);
    assert.match(type, /^(range|version)$/);
    assert.ok(semver.satisfies('1.1.1', fetchSpec!, true));
  });
  fc.assert(property, RUNS);
});

test("bun's JSON is accepted exactly when jsonc-parser accepts it", () => {
  const inner = textOf([',', '\n', '\r\n', ' ', '1', '"a":1', '",]"', '[]', '/**/'], 4);
  const property = fc.property(inner, fc.constantFrom('[]', '{}'), (inner, [open, close]) => {
    const text = `{"a":${open}${inner}${close}}`;
    const errors: ParseError[] = [];
    parseTree(text, errors, { allowTrailingComma: true });
    assert.equal(!parseJson({ path: '', text }, { isLenient: true }).problem, errors.length === 0);
  });
  fc.assert(property, RUNS);
});

test('a property is found where a whole syntax tree has it', () => {
  const word = textOf([...'"\\{}[]/*a'], 3);
  const { object } = fc.letrec((tie) => ({
    object: fc.dictionary(word, tie('value'), { maxKeys: 3 }),
    value: fc.oneof({ maxDepth: 3 }, word, fc.nat(), tie('object'), fc.array(tie('value'), { maxLength: 2 })),
  }));
  const lineEnd = fc.constantFrom('', '\n', '\r\n', ' // "}\n', ' // "}\r', ' /* "] */');
  const property = fc.property(object, lineEnd, (object, lineEnd) => {
    const file = { path: '', text: JSON.stringify(object, null, 1).replaceAll('\n', lineEnd) };
    const compare = (node: Node, above: string[]): void => {
      for (const { children } of node.type === 'object' ? node.children! : []) {
        const [key, value] = children as [Node, Node];
        assert.deepEqual(findProperty(file, [...above, key.value]), {
          name: key.value,
          key: { offset: key.offset, length: key.length },
          value: { offset: value.offset, length: value.length },
        });
        compare(value, [...above, key.value]);
      }
    };
    compare(parseTree(file.text)!, []);
  });
  fc.assert(property, { ...RUNS, numRuns: 500 });
});
