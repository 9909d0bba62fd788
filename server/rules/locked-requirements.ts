// What the lock rules compare: each requirement of a manifest, beside what the lock holds for it.
import type { Lock } from '../model/lock';
import type { LockEntry } from '../model/lock-entry';
import { resolvePackage, type Requirement } from '../model/package';
import { requirementsOf, type Member, type Project } from '../model/project';

export interface LockedRequirement {
  lock: Lock;
  member: Member;
  requirement: Requirement;
  entry?: LockEntry;
}

/** Undefined when there is no lock, or when a file is unreadable and any comparison would be a guess. */
export function comparableLock({ lock, members }: Project): Lock | undefined {
  return lock?.problem || members.some(({ manifest }) => manifest.problem) ? undefined : lock;
}

export function* lockedRequirements(project: Project): Generator<LockedRequirement> {
  const lock = comparableLock(project);
  if (!lock) return;
  const entries = { at: (location: string) => lock.entries.get(location) };
  // A workspace that the lock has never seen is one finding, not one for each of its dependencies.
  const isLocked = ({ location }: Member): boolean => location === '' || lock.entries.has(location);
  const unlocked = new Set(project.members.filter((member) => !isLocked(member)).map(({ name }) => name));

  for (const member of project.members.filter(isLocked)) {
    for (const requirement of requirementsOf(project, member)) {
      if (requirement.type !== 'workspace' && unlocked.has(requirement.name)) continue;
      yield { lock, member, requirement, entry: resolvePackage(entries, member.location, requirement.name) };
    }
  }
}
