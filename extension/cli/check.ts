import { disk } from '../../server/model/disk/disk';
import { relativePath } from '../../server/model/host';
import { installedTree } from '../../server/model/installed/installed-tree';
import { findRepository } from '../../server/model/loading/discovery';
import { checkProject, safeEdits } from '../../server/rules/check';
import { countOf } from '../engine/summaries';
import { currentProject } from './current-project';
import { asAnnotation } from './formats/github';
import { placeFindings } from './formats/placed-finding';
import { asSarif } from './formats/sarif';
import { run } from './run';
import { paint, print, printable, printAside, printJson, printLines } from './terminal';

const COLOURS = { error: 'red', warning: 'yellow', information: 'cyan', hint: 'dim' } as const;

export async function check(
  folder: string,
  options: { format: string; json?: boolean; fix?: boolean; installed?: boolean },
): Promise<void> {
  let project = currentProject(folder);
  if (options.fix && safeEdits(checkProject(project)).length > 0) {
    const fixed = await run({ operation: 'fix', root: project.root, params: {} });
    for (const file of fixed) {
      printAside(`Fixed ${printable(relativePath(disk.platform, process.cwd(), file))}\n`);
    }
    project = currentProject(folder);
  }
  const format = options.json ? 'json' : options.format;
  // CI services look a file up from the top of the repository, wherever the command ran.
  const repository = /^(github|sarif)$/.test(format) ? findRepository(disk, project.root) : undefined;
  const findings = placeFindings(
    checkProject(project, options.installed ? installedTree(project) : undefined),
    disk.platform,
    repository ?? process.cwd(),
  );
  if (findings.some(({ severity }) => severity === 'error' || severity === 'warning')) process.exitCode = 1;

  if (format === 'sarif') return printJson(asSarif(findings));
  if (format === 'github') return printLines(findings.map(asAnnotation));
  if (format === 'json') {
    return printJson(findings.map((each) => ({ ...each, endLine: undefined, endColumn: undefined })));
  }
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
