// The reference half of docs/findings.md, made from the rules themselves and their examples.
import fs from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isObject } from '../../server/model/text/json';
import { RULES } from '../../server/rules/check';
import { REPOSITORY } from '../support/scratch';
import { EXAMPLES, type Example, type Variant } from './finding-examples';

export const FINDINGS_PAGE = path.join(REPOSITORY, 'docs/findings.md');
const MARKER = '<!-- What follows is written by `npm run docs`, from server/rules. -->';

export function currentFindingsPage(): string {
  const [introduction] = fs.readFileSync(FINDINGS_PAGE, 'utf8').split(MARKER);
  const sections = RULES.map(
    ({ code, severity, explanation }) =>
      `### ${code}\n\n${describeExample(EXAMPLES[code]!)}\n\n*${severity}.* ${explanation}\n`,
  );
  return `${introduction}${MARKER}\n\n${sections.join('\n')}`;
}

function describeExample({ given, wrong, right }: Example): string {
  const describe = (verdict: string, { words, files = {} }: Variant, other: Variant): string[] =>
    words
      ? [`${verdict}: ${words}`]
      : Object.entries(files).flatMap(([name, contents]) => [
          `// ${verdict}: ${name}`,
          typeof contents === 'string' ? contents : onOneLine(without(other.files?.[name], contents)),
        ]);
  const lines = [...describe('Wrong', wrong, right), ...describe('Right', right, wrong)];
  return [...(given ? [given, ''] : []), wrong.words ? '```text' : '```jsonc', ...lines, '```'].join('\n');
}

/** What `value` has that `other` does not. */
function without(other: unknown, value: unknown): unknown {
  if (!isObject(value) || !isObject(other)) return value;
  const differing = Object.entries(value).filter(([key, each]) => !isDeepStrictEqual(each, other[key]));
  return Object.fromEntries(differing.map(([key, each]) => [key, without(other[key], each)]));
}

function onOneLine(value: unknown): string {
  return JSON.stringify(value, (_, each) => (each === 'sha512-test' ? undefined : each), 1).replace(
    /\n */g,
    ' ',
  );
}
