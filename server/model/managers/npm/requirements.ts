// What the lock rules compare: each requirement of a manifest, beside what the lock holds for it.
import type { NpmEntry, NpmLock } from '../../lock/npm-lock';
import { oncePer } from '../../once-per';
import { edgesOf, isOutsideRoot, type Edge, type Requirement } from '../../package';
import { lockedTree } from '../../project/locked-tree';
import { mustBeMet, type Member, type Project } from '../../project/project';
import { NEWEST_READABLE_VERSION } from './read-lock';

export interface LockedRequirement {
  lock: NpmLock;
  member: Member;
  requirement: Requirement;
  entry?: NpmEntry;
  /** The requirement as it was when the lock was written. Version 1 does not record the root's. */
  recorded?: Requirement;
}

/** Undefined when there is no lock, or when any comparison would be a guess. */
export function comparableNpmLock(project: Project): NpmLock | undefined {
  const { npmLock: lock } = project;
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
