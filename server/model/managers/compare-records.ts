// Compares a project with what a lock has written down of it. All that is found here counts as refused by a frozen
// install, and a manager that is more lenient says so itself.
import satisfies from 'semver/functions/satisfies';
import validRange from 'semver/ranges/valid';
import type { TextFile } from '../host';
import { placeOfRecord, type Lock, type LockedPackage } from '../lock/lock';
import { isInRange } from '../manifests/ranges';
import { oncePer } from '../once-per';
import { followSymlink, isDependencyLocation, isPeer, type Edge, type Requirement } from '../package';
import type { Compared, Drift } from '../project/drift';
import { lockedTree, neededPackages } from '../project/locked-tree';
import type { Member } from '../project/member';
import { memberAt, type Project } from '../project/project';
import { isSatisfied } from '../project/satisfaction';
import { mayBeOverridden } from '../project/specifiers';

/** How a manager would record one of a member's requirements. */
export interface Expectation extends Pick<Compared, 'requirement' | 'standIn'> {
  isMetBy: (recorded: Requirement | undefined) => boolean;
}

/** What of a member is not plainly as recorded. */
interface Doubts {
  /** Those that are not met, and those that lead to a folder or to a version outside their range. */
  expectations: Expectation[];
  undeclared: Requirement[];
}

/** Remembers what depends only on a lock and one member's manifest, so that a keystroke repeats it for one member. */
export function oncePerMember<Read extends Lock, Result>(
  compute: (lock: Read, member: Member) => Result,
): (lock: Read, member: Member) => Result {
  const resultsFor = oncePer<Read, WeakMap<TextFile, Result>>(() => new WeakMap());
  return (lock, member) => {
    const result = resultsFor(lock).get(member.manifest.file) ?? compute(lock, member);
    resultsFor(lock).set(member.manifest.file, result);
    return result;
  };
}

export function doubtsAbout(lock: Lock, member: Member, expectations: Expectation[]): Doubts {
  const records = lock.entries.get(member.location)?.requirements ?? new Map<string, Requirement>();
  const expected = new Set(expectations.map(({ requirement }) => requirement.name));
  return {
    expectations: expectations.filter(({ requirement, isMetBy }) => {
      const recorded = records.get(requirement.name);
      const entry = recorded?.lockedAt === undefined ? undefined : lock.entries.get(recorded.lockedAt);
      const isOutside = entry && isRange(requirement) && !isInRange(entry.version, requirement.specifier);
      return isOutside || !isMetBy(recorded);
    }),
    undeclared: [...records.values()].filter(({ name }) => !expected.has(name)),
  };
}

function isRange(requirement: Requirement): boolean {
  return /^[\d^~<>=]/.test(requirement.specifier) && !isPeer(requirement);
}

interface RecordRules {
  members?: Member[];
  doubtsAbout(member: Member): Doubts;
  /** Whether the manager records a requirement that package.json does not have among its dependencies. */
  isImplied?(recorded: Requirement): boolean;
  /** Whether a workspace that requires nothing may be absent. */
  skipsEmptyWorkspaces?: boolean;
}

export function* compareRecords(project: Project, lock: Lock, rules: RecordRules): Generator<Drift> {
  for (const member of rules.members ?? project.members) {
    const { expectations, undeclared } = rules.doubtsAbout(member);
    const record = lock.entries.get(member.location);
    if (!record && member.location !== '') {
      // One finding, not one for each of its dependencies.
      const requirement: Requirement = {
        name: member.name,
        specifier: `workspace:${member.location}`,
        type: 'workspace',
      };
      const isEmpty = rules.skipsEmptyWorkspaces && expectations.length === 0;
      if (!isEmpty) yield { kind: 'missing', verdict: 'refused', member: project.members[0], requirement };
      continue;
    }
    for (const { requirement, standIn, isMetBy } of expectations) {
      const recorded = record?.requirements.get(requirement.name);
      const compared = { member, requirement, recorded, standIn };
      const drift = isMetBy(recorded)
        ? findOutOfRange(project, lock, compared)
        : classify(project, lock, compared);
      if (drift) yield drift;
    }
    for (const recorded of undeclared) {
      if (rules.isImplied?.(recorded)) continue;
      const entry = lock.find?.(member, recorded, project.members);
      yield entry && !neededPackages(project).has(entry)
        ? { kind: 'unneeded', verdict: 'refused', entry, declarer: { member, recorded } }
        : {
            kind: 'undeclared',
            verdict: 'refused',
            names: [recorded.name],
            member,
            place: placeOfRecord(lock, member, recorded),
          };
    }
  }
}

/** For a requirement that is not recorded as it is now. */
export function classify(project: Project, lock: Lock, compared: Compared): Drift {
  const { member, requirement, standIn } = compared;
  const entry = lock.find?.(member, requirement, project.members);
  if (!entry) return { kind: compared.recorded ? 'stale' : 'missing', verdict: 'refused', ...compared };
  const edge = {
    dependent: member,
    requirement: { ...requirement, specifier: standIn?.specifier ?? requirement.specifier },
    found: entry,
  };
  const kind = isSatisfied(project, lockedTree(project), edge) ? 'stale' : 'mismatch';
  return { kind, verdict: 'refused', entry, ...compared };
}

/** The record is right, but the version is not: a workspace has a new one, or the lock was merged by hand. */
export function findOutOfRange(project: Project, lock: Lock, compared: Compared): Drift | undefined {
  const { member, requirement, standIn } = compared;
  const { name, specifier } = requirement;
  const entry = isRange(requirement) && !standIn && lock.find?.(member, requirement, project.members);
  const version = entry && followSymlink(lockedTree(project), entry)?.version;
  if (!entry || !version || isInRange(version, specifier) || mayBeOverridden(project, name)) return undefined;
  // A range can be locked to a prerelease that its manager took from the `latest` tag.
  const isOutside = !!validRange(specifier) && !satisfies(version, specifier, { includePrerelease: true });
  return isOutside
    ? { kind: 'mismatch', verdict: 'doubtful', entry: { ...entry, version }, ...compared }
    : undefined;
}

export function* findGoneWorkspaces(
  project: Project,
  lock: Lock,
): Generator<Extract<Drift, { kind: 'unneeded' }>> {
  const members = new Set(project.members.map(({ location }) => location));
  for (const entry of recordedMembers(lock)) {
    if (!members.has(entry.location)) yield { kind: 'unneeded', verdict: 'refused', entry };
  }
}

const recordedMembers = oncePer((lock: Lock): LockedPackage[] =>
  [...lock.entries.values()].filter(({ location }) => !isDependencyLocation(location)),
);

/** A lock that lacks entries makes all else look wrong, so this is then the only drift. */
export function findIncomplete(project: Project, lock: Lock): Drift | undefined {
  const declared = project.members.reduce((count, { requirements }) => count + requirements.size, 0);
  if (lock.entries.size === 0 && declared > 1) {
    return {
      kind: 'incomplete',
      verdict: 'doubtful',
      names: [],
      place: { file: lock.file, span: { offset: 0, length: 1 } },
    };
  }
  const lost = lostEdges(lock).filter(
    ({ dependent, requirement }) =>
      (memberAt(project, dependent.location) ?? neededPackages(project).has(dependent)) &&
      // yarn 1 locks no workspace.
      (lock.entries.has('') || !project.members.some(({ name }) => name === requirement.name)),
  );
  const [first] = lost;
  if (!first) return undefined;
  const names = [...new Set(lost.map(({ requirement }) => requirement.name))];
  return {
    kind: 'incomplete',
    verdict: 'doubtful',
    names,
    place: placeOfRecord(lock, first.dependent, first.requirement),
    remark: 'It may have been cut short, or badly merged.',
  };
}

const lostEdges = oncePer(({ entries }: Lock): Edge[] => {
  const lost: Edge[] = [];
  for (const dependent of entries.values()) {
    for (const requirement of dependent.requirements.values()) {
      if (requirement.lockedAt !== undefined && !entries.has(requirement.lockedAt)) {
        lost.push({ dependent, requirement });
      }
    }
  }
  return lost;
});
