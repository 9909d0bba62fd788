// `check --format github`: the workflow commands that GitHub Actions turns into annotations.
import { printable } from '../terminal';
import type { PlacedFinding } from './placed-finding';

const COMMANDS = { error: 'error', warning: 'warning', information: 'notice', hint: 'notice' };

export function asAnnotation(finding: PlacedFinding): string {
  const { file, line, column, endLine, endColumn, code, severity, message } = finding;
  // GitHub drops columns that span lines, and counts the last column in.
  const end = endLine === line ? { endColumn: Math.max(endColumn - 1, column) } : {};
  const properties = Object.entries({ file, line, col: column, ...end, title: code })
    .map(([name, value]) => `${name}=${escape(String(value), /[%\r\n:,]/g)}`)
    .join(',');
  return `::${COMMANDS[severity]} ${properties}::${escape(message, /[%\r\n]/g)}`;
}

/** A line break would let a project's text start a command of its own. */
function escape(text: string, special: RegExp): string {
  return printable(text.replace(special, encodeURIComponent));
}
