import { disk } from '../../server/model/disk/disk';
import { relativePath } from '../../server/model/host';
import { installedTree } from '../../server/model/installed/installed-tree';
import { positionAt, spanOf } from '../../server/model/text/json-position';
import { checkProject, safeEdits } from '../../server/rules/check';
import { countOf } from '../engine/summaries';
import { currentProject } from './current-project';
import { run } from './run';
import { paint, print, printable, printAside, printJson, printLines } from './terminal';

const COLOURS = { error: 'red', warning: 'yellow', information: 'cyan', hint: 'dim' } as const;

export async function check(
  folder: string,
  options: { json?: boolean; fix?: boolean; installed?: boolean },
): Promise<void> {
  let project = currentProject(folder);
  if (options.fix && safeEdits(checkProject(project)).length > 0) {
    const fixed = await run({ operation: 'fix', root: project.root, params: {} });
    for (const file of fixed) {
      printAside(`Fixed ${printable(relativePath(disk.platform, process.cwd(), file))}\n`);
    }
    project = currentProject(folder);
  }
  const findings = checkProject(project, options.installed ? installedTree(project) : undefined)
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
