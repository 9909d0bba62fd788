// Each requirement of a manifest, beside what npm's lock holds for it.
import type { NpmEntry, NpmLock } from '../../lock/npm-lock';
import { oncePer } from '../../once-per';
import { edgesOf, isOutsideRoot, type Edge, type Requirement } from '../../package';
import { comparableLock, lockedTree } from '../../project/locked-tree';
import { mustBeMet, type Member, type Project } from '../../project/project';
import { isSatisfied } from '../../project/satisfaction';

export interface LockedRequirement {
  lock: NpmLock;
  member: Member;
  requirement: Requirement;
  entry?: NpmEntry;
  /** The requirement as it was when the lock was written. Version 1 does not record the root's. */
  recorded?: Requirement;
}

export function comparableNpmLock(project: Project): NpmLock | undefined {
  return project.npmLock && comparableLock(project) && project.npmLock;
}

export function edgeOf({ member, requirement, entry }: LockedRequirement): Edge {
  return { dependent: member, requirement, found: entry };
}

export const lockedRequirements = oncePer((project: Project): LockedRequirement[] => {
  const lock = comparableNpmLock(project);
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

export function findMismatches(project: Project): (LockedRequirement & { entry: NpmEntry })[] {
  return lockedRequirements(project).flatMap((locked) => {
    const { entry } = locked;
    const isMet = !entry || isSatisfied(project, lockedTree(project), { ...edgeOf(locked), found: entry });
    return isMet ? [] : { ...locked, entry };
  });
}
