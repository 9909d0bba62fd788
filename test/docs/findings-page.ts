// The reference half of docs/findings.md, made from the rules themselves.
import fs from 'node:fs';
import path from 'node:path';
import { RULES } from '../../server/rules/check';
import { REPOSITORY } from '../support/scratch';

export const FINDINGS_PAGE = path.join(REPOSITORY, 'docs/findings.md');
const MARKER = '<!-- What follows is written by `npm run docs`, from server/rules. -->';

export function currentFindingsPage(): string {
  const [introduction] = fs.readFileSync(FINDINGS_PAGE, 'utf8').split(MARKER);
  const sections = RULES.map(
    ({ code, severity, explanation }) => `### ${code}\n\n*${severity}.* ${explanation}\n`,
  );
  return `${introduction}${MARKER}\n\n${sections.join('\n')}`;
}
