import type { Project } from '../model/project';
import { absolutePath } from './absolute-path';
import { driveLetter } from './drive-letter';
import { invalidSpecifier } from './invalid-specifier';
import { invalidTarget } from './invalid-target';
import { lockExtraDependency } from './lock-extra-dependency';
import { lockMissingDependency } from './lock-missing-dependency';
import { lockVersionMismatch } from './lock-version-mismatch';
import { missingTarget } from './missing-target';
import type { Finding, Rule } from './rule';
import { syntax } from './syntax';

/** Causes come before their consequences: of two findings about one thing, only the earlier is shown. */
export const RULES: Rule[] = [
  syntax,
  invalidSpecifier,
  driveLetter,
  absolutePath,
  missingTarget,
  invalidTarget,
  lockMissingDependency,
  lockVersionMismatch,
  lockExtraDependency,
];

export function checkProject(project: Project): Finding[] {
  const findings: Finding[] = [];
  const explained = new Set<string>();
  for (const rule of RULES) {
    for (const report of rule.check(project)) {
      const { place, entry } = report;
      const [here, there] = place.file === project.lock?.file ? ['lock', 'manifest'] : ['manifest', 'lock'];
      const property = JSON.stringify([place.file.path, 'path' in place ? place.path : place.span]);
      if (explained.has(property) || (entry !== undefined && explained.has(`${there} ${entry}`))) continue;
      explained.add(property);
      if (entry !== undefined) explained.add(`${here} ${entry}`);
      findings.push({ ...report, code: rule.code, severity: report.severity ?? rule.severity });
    }
  }
  return findings;
}
