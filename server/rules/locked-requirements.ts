// What the lock rules compare: each requirement of a manifest, beside what the lock holds for it.
import { NEWEST_READABLE_VERSION, type Lock } from '../model/lock/lock';
import type { LockEntry } from '../model/lock/lock-entry';
import { lockedTree } from '../model/lock/locked-tree';
import { oncePer } from '../model/once-per';
import { edgesOf, isOutsideRoot, type Edge, type Requirement } from '../model/package';
import { declarationOf, mustBeMet, type Member, type Project } from '../model/project';
import type { Place } from '../model/text/json-position';

import type { Report } from './rule';

export interface LockedRequirement {
  lock: Lock;
  member: Member;
  requirement: Requirement;
  entry?: LockEntry;
  /** The requirement as it was when the lock was written. Version 1 does not record the root's. */
  recorded?: Requirement;
}

/** Undefined when there is no lock, or when any comparison would be a guess. */
export function comparableLock(project: Project): Lock | undefined {
  const { lock } = project;
  const isReadable = lock && !lock.problem && lock.version <= NEWEST_READABLE_VERSION;
  return isReadable && areMembersSound(project) ? lock : undefined;
}

/** False when a manifest is unreadable, or two workspaces have one name. */
export const areMembersSound = oncePer(({ members }: Project): boolean => {
  const names = members.slice(1).map(({ name }) => name);
  return members.every(({ manifest }) => !manifest.problem) && new Set(names).size === names.length;
});

export function edgeOf({ member, requirement, entry }: LockedRequirement): Edge {
  return { dependent: member, requirement, found: entry };
}

export const lockedRequirements = oncePer((project: Project): LockedRequirement[] => {
  const lock = comparableLock(project);
  if (!lock) return [];
  // A workspace that the lock has never seen is one finding, not one for each of its dependencies.
  const isLocked = ({ location }: Member): boolean => location === '' || lock.entries.has(location);
  const unlocked = new Set(project.members.filter((member) => !isLocked(member)).map(({ name }) => name));

  return project.members.filter(isLocked).flatMap((member) =>
    edgesOf(lockedTree(project), member)
      .filter(
        ({ requirement, found }) =>
          mustBeMet(project, requirement) &&
          // npm does not lock what a workspace outside the root needs. That is installed in its own folder.
          (found !== undefined || !isOutsideRoot(member.location)) &&
          (requirement.type === 'workspace' || !unlocked.has(requirement.name)),
      )
      .map(({ requirement, found }) => ({
        lock,
        member,
        requirement,
        entry: found && lock.entries.get(found.location),
        recorded: lock.entries.get(member.location)?.requirements.get(requirement.name),
      })),
  );
});

export function placeInLock(lock: Lock, entry: LockEntry): Place {
  return { file: lock.file, path: entry.path, part: 'key' };
}

/** Where to report on an entry: the manifest that declares it, pointing into the lock, or else the lock. */
export function placesFor(
  project: Project,
  lock: Lock,
  entry: LockEntry,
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
