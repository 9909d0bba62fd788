import { disk } from '../../server/model/disk';
import { relativePath } from '../../server/model/host';
import { positionAt, spanOf } from '../../server/model/json-position';
import { checkProject } from '../../server/rules/check';
import { countOf } from '../engine/summaries';
import { currentProject } from './current-project';
import { paint, print, printJson, printLines } from './terminal';

const COLOURS = { error: 'red', warning: 'yellow', information: 'cyan', hint: 'dim' } as const;

export function check(folder: string, options: { json?: boolean }): void {
  const findings = checkProject(currentProject(folder))
    .map(({ place, code, severity, message }) => {
      const { line, character } = positionAt(place.file, spanOf(place).offset);
      const file = relativePath(disk.platform, process.cwd(), place.file.path);
      return { file, line: line + 1, column: character + 1, code, severity, message };
    })
    .sort(
      (one, other) =>
        one.file.localeCompare(other.file, 'en') || one.line - other.line || one.column - other.column,
    );
  if (findings.some(({ severity }) => severity === 'error' || severity === 'warning')) process.exitCode = 1;

  if (options.json) return printJson(findings);
  printLines(
    findings.map(({ file, line, column, code, severity, message }) =>
      [
        paint('bold', `${file}:${line}:${column}:`),
        paint(COLOURS[severity], `${severity}:`),
        paint(undefined, message),
        paint('dim', `[${code}]`),
      ].join(' '),
    ),
  );
  print(findings.length === 0 ? 'No findings.' : `${countOf(findings.length, 'finding')}.`);
}
