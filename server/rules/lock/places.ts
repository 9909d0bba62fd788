// Where to report on a locked package.
import { placeInLock, type Lock, type LockedPackage } from '../../model/lock/lock';
import { edgesOf } from '../../model/package';
import { lockedTree } from '../../model/project/locked-tree';
import { declarationOf, mustBeMet, type Project } from '../../model/project/project';
import type { Report } from '../rule';

/** The manifest that declares it, pointing into the lock, or else the lock. */
export function placesFor(
  project: Project,
  lock: Lock,
  entry: LockedPackage,
  part: 'key' | 'value' = 'key',
): Pick<Report, 'place' | 'related'> {
  const place = placeInLock(lock, entry);
  for (const member of project.members) {
    const edge = edgesOf(lockedTree(project), member).find(
      ({ requirement, found }) => found?.location === entry.location && mustBeMet(project, requirement),
    );
    if (edge) {
      return {
        place: declarationOf(project, member, edge.requirement, part),
        related: { place, message: 'Locked here' },
      };
    }
  }
  return { place };
}
