// `check --format sarif`: SARIF 2.1.0, for code scanning.
import { version } from '../../../package.json';
import { RULES } from '../../../server/rules/check';
import type { PlacedFinding } from './placed-finding';

const LEVELS = { error: 'error', warning: 'warning', information: 'note', hint: 'note' };

export function asSarif(findings: PlacedFinding[]): object {
  const rules = RULES.map(({ code, severity, explanation }) => ({
    id: code,
    shortDescription: { text: literal(explanation.replace(/(?<=\.) [A-Z`][^]*/, '')) },
    fullDescription: { text: literal(explanation) },
    help: { text: literal(explanation) },
    defaultConfiguration: { level: LEVELS[severity] },
  }));
  const results = findings.map(({ file, line, column, endLine, endColumn, code, severity, message }) => ({
    ruleId: code,
    ruleIndex: rules.findIndex(({ id }) => id === code),
    level: LEVELS[severity],
    message: { text: literal(message) },
    locations: [
      {
        physicalLocation: {
          artifactLocation: { uri: file.split('/').map(encodeURIComponent).join('/') },
          region: { startLine: line, startColumn: column, endLine, endColumn },
        },
      },
    ],
  }));
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'Lockstep', version, rules } }, columnKind: 'utf16CodeUnits', results }],
  };
}

/** Even in SARIF's plain text, `{0}` is a placeholder and `[text](target)` is a link. */
function literal(text: string): string {
  return (text.includes('](') ? text.replace(/[\\[\]]/g, '\\$&') : text).replace(/[{}]/g, '$&$&');
}
