// What the findings about a lock that is behind have in common.
import type { Compared, Drift } from '../../model/project/drift';
import { declarationOf, type Project } from '../../model/project/project';
import type { Place } from '../../model/text/position';
import { UPDATE_LOCK, type Report } from '../rule';

/** `fault` is the first half of a sentence. The second says what the package manager will do. */
export function reportDrift(
  { manager }: Project,
  { verdict, remark, mayOutlastInstall }: Drift,
  fault: string,
): Omit<Report, 'place'> {
  const consequence = {
    refused: `${manager.frozenInstall} will fail`,
    doubtful: 'the lockfile is out of date',
    rewritten: 'the next install will change it',
    harmless: 'the next install will change it',
  }[verdict];
  return {
    message: `${fault}, so ${consequence}.${remark ? ` ${remark}` : ''}`,
    severity: verdict === 'harmless' ? 'information' : 'warning',
    mayOutlastInstall,
    fixes: () => [UPDATE_LOCK],
  };
}

export function placeOfSpecifier(project: Project, { member, requirement, standIn }: Compared): Place {
  return standIn?.place ?? declarationOf(project, member, requirement, 'value');
}
