import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { RULES } from '../../server/rules/check';
import { REPOSITORY } from '../support/scratch';
import { findingsOf } from '../support/server/findings';
import { EXAMPLES, projectOf, type Variant } from './finding-examples';
import { currentFindingsPage, FINDINGS_PAGE } from './findings-page';

test('docs/findings.md says what the rules say', () => {
  assert.equal(fs.readFileSync(FINDINGS_PAGE, 'utf8'), currentFindingsPage(), 'Run "npm run docs".');
});

test('every rule is registered, and is in the file of its code', () => {
  const folder = path.join(REPOSITORY, 'server/rules');
  const ruleFiles = fs
    .readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter(
      (file) =>
        file.endsWith('.ts') && /^ {2}code: '/m.test(fs.readFileSync(path.join(folder, file), 'utf8')),
    );
  assert.deepEqual(
    RULES.map(({ code }) => `${code}.ts`).sort(),
    ruleFiles.map((file) => path.basename(file)).sort(),
  );
});

for (const { code } of RULES) {
  test(`the manual's wrong example of ${code} has that finding, and its right one has none`, () => {
    const example = EXAMPLES[code]!;
    const codesOf = (variant: Variant): string[] => {
      const { files = {}, ...options } = projectOf(example, variant);
      return findingsOf(files, options)
        .map((finding) => finding.split(' ')[0]!)
        .filter((each) => each === code || each !== 'link-active');
    };
    assert.deepEqual([codesOf(example.wrong), codesOf(example.right)], [[code], []]);
  });
}
