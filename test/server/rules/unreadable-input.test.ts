import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { openListing, rowsUnder } from '../../../server/model/answers/listing';
import { findOutdatedCandidates } from '../../../server/model/answers/outdated';
import { installedTree } from '../../../server/model/installed/installed-tree';
import { applyEdits } from '../../../server/model/text/json-edit';
import { checkProject } from '../../../server/rules/check';
import { turnOffFixes } from '../../../server/rules/settings';
import { findingsOf, lockOf, onlyFinding } from '../../support/server/findings';
import { memoryProject } from '../../support/server/memory-host';

describe('syntax', () => {
  const lock = lockOf({ a: { version: '1.0.0' }, b: { version: '1.0.0' } });
  const cases = {
    'npm does not allow a trailing comma': '{ "dependencies": { "a": "1", } }',
    'npm does not allow comments': '{ // mine\n}',
    'it ends too early': '{ "dependencies": {',
    'comma expected': '{ "name": "a" "version": "1" }',
    'is empty': '',
    'does not hold a JSON object': '[]',
    'nested more than 500 levels': `${'{"a":'.repeat(20_000)}1${'}'.repeat(20_000)}`,
    'merge conflict': '{\n<<<<<<< HEAD\n"a": 1\n=======\n"a": 2\n>>>>>>> other\n}',
  };
  for (const [cause, text] of Object.entries(cases)) {
    test(`${cause}, and nothing follows from it`, () => {
      const inManifest = onlyFinding({ 'package.json': text, 'package-lock.json': lock });
      assert.equal(inManifest.code, 'syntax');
      assert.match(inManifest.message, new RegExp(`^package\\.json .*${cause}`));
      const inLock = onlyFinding({ 'package.json': { dependencies: { a: '1' } }, 'package-lock.json': text });
      assert.match(inLock.message, new RegExp(`^package-lock\\.json .*${cause}`));
    });
  }
});

describe('invalid-specifier', () => {
  test('underlines the name or the value at fault', () => {
    const dependencies = {
      a: 1,
      'b c': '1',
      d: '^^1 x!',
      e: 'workspace:*',
      ok: 'npm:@scope/store@^1.0.0',
      any: '',
    };
    assert.deepEqual(findingsOf({ 'package.json': { dependencies } }), [
      'invalid-specifier package.json 1',
      'invalid-specifier package.json "b c"',
      'invalid-specifier package.json "^^1 x!"',
      'invalid-specifier package.json "workspace:*"',
    ]);
  });

  test("leaves other package managers' protocols and stale npm locks alone", () => {
    const dependencies = { a: 'jsr:^1.0.0', b: '^2.0.0' };
    assert.deepEqual(findingsOf({ 'package.json': { dependencies, packageManager: 'yarn@4.0.0' } }), []);
    assert.deepEqual(findingsOf({ 'package.json': { dependencies }, '../pnpm-workspace.yaml': '' }), []);
    assert.deepEqual(
      findingsOf({
        'package.json': { packageManager: 'pnpm@9.0.0', dependencies },
        'package-lock.json': lockOf({}),
      }),
      [],
    );
  });
});

test('reading never throws, whatever shape the JSON has, and every text fix leaves valid JSON', () => {
  const key = fc.constantFrom(
    ...[
      'dependencies',
      'devDependencies',
      'peerDependenciesMeta',
      'overrides',
      'workspaces',
      'packages',
      'requires',
      'links',
    ],
    ...[
      'lockstep',
      'findings',
      'lockfileVersion',
      'integrity',
      'dev',
      'optional',
      'optionalDependencies',
      'version',
      'resolved',
      'link',
      'name',
      'from',
      '',
      '.',
      '..',
      'a',
      'a@^',
      '__proto__',
      'node_modules/a',
      'node_modules/a/node_modules/a',
    ],
  );
  const text = fc.constantFrom(
    '1.0.0',
    '^2',
    'http://[/-/',
    'https://mirror.test/a/-/a.tgz',
    '..\\a',
    'file:',
    'file:..',
    '/',
    'c:',
    'npm:',
    'npm:b@1',
    '$a',
    'a/b#c',
    '*',
    '**',
    '[',
    'node_modules/a',
    '\0',
  );
  const { object } = fc.letrec((tie) => ({
    object: fc.array(fc.tuple(key, tie('value')), { maxLength: 6 }).map(Object.fromEntries),
    value: fc.oneof({ maxDepth: 4 }, text, fc.constantFrom(null, true, 1), fc.array(text), {
      arbitrary: tie('object'),
      weight: 4,
    }),
  }));
  fc.assert(
    fc.property(object, object, object, object, (declared, rest, entries, installed) => {
      const project = memoryProject({
        'package.json': { dependencies: declared, ...rest },
        'package-lock.json': {
          requires: true,
          ...installed,
          [declared.a ? 'packages' : 'dependencies']: entries,
        },
        'node_modules/a/package.json': installed,
        'node_modules/.dependency-info.json': { links: entries },
      });
      for (const fix of checkProject(project, installedTree(project)).flatMap(({ fixes, code }) => [
        ...(fixes?.() ?? []),
        ...turnOffFixes(project, code),
      ])) {
        if (fix.kind !== 'edit') continue;
        for (const { file } of fix.edits) assert.doesNotThrow(() => JSON.parse(applyEdits(file, fix.edits)));
      }
      for (const listing of [openListing(project, 'lock'), openListing(project, 'installed')]) {
        for (const { location } of rowsUnder(listing, '')) rowsUnder(listing, location ?? '');
      }
      findOutdatedCandidates(project);
    }),
    { seed: 1, numRuns: 1500 },
  );
});
