// Where to report on a locked package.
import type { NpmEntry, NpmLock } from '../../model/lock/npm-lock';
import { lockedRequirements } from '../../model/managers/npm/requirements';
import { declarationOf, type Project } from '../../model/project/project';
import type { Place } from '../../model/text/position';
import type { Report } from '../rule';

export function placeInLock(lock: NpmLock, entry: NpmEntry): Place {
  return { file: lock.file, path: entry.path, part: 'key' };
}

/** Where to report on an entry: the manifest that declares it, pointing into the lock, or else the lock. */
export function placesFor(
  project: Project,
  lock: NpmLock,
  entry: NpmEntry,
  part: 'key' | 'value' = 'key',
): Pick<Report, 'place' | 'related'> {
  const declared = lockedRequirements(project).find((locked) => locked.entry === entry);
  const place = placeInLock(lock, entry);
  if (!declared) return { place };
  return {
    place: declarationOf(project, declared.member, declared.requirement, part),
    related: { place, message: 'Locked here' },
  };
}
