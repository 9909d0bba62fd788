// In the lock, and required by nothing. An unneeded package and all that only it needs are one finding.
import { addToSection } from '../model/json-edit';
import type { Lock } from '../model/lock';
import type { LockEntry } from '../model/lock-entry';
import { locationsRequiredBy, lockedTree, reachableFrom } from '../model/locked-tree';
import {
  childLocation,
  folderName,
  isInNodeModules,
  isOutsideRoot,
  nameAndVersion,
  sectionOf,
  type Requirement,
} from '../model/package';
import { memberAt, type Project } from '../model/project';
import { comparableLock } from './locked-requirements';
import { specifierForEntry } from './locked-specifier';
import { UPDATE_LOCK, type Fix, type Rule } from './rule';

export const lockExtraDependency: Rule = {
  code: 'lock-extra-dependency',
  severity: 'warning',
  *check(project) {
    const lock = comparableLock(project);
    if (!lock?.recordsRequirements) return;
    for (const entry of findUnneededRoots(project, lock)) {
      yield {
        place: { file: lock.file, path: entry.path, part: 'key' },
        entry: entry.location,
        message: `Nothing requires ${nameAndVersion(entry)}, so the next install will change ${lock.fileName} to drop it.`,
        fixes: () => [UPDATE_LOCK, ...declareFixes(project, lock, entry)],
      };
    }
  },
};

function findUnneededRoots(project: Project, lock: Lock): LockEntry[] {
  const tree = lockedTree(project);
  const entries = [...lock.entries.values()];
  // Version 1 marks peers but does not say who requires them.
  const starts = [...project.members, ...entries.filter(({ isPeer }) => isPeer && lock.version < 2)];
  const needed = reachableFrom(
    tree,
    starts.map(({ location }) => location),
  );
  const unneeded = entries.filter((entry) => !needed.has(entry.location) && !isOwnedByAnother(lock, entry));

  // Entries that no other leads to go first; whatever is left after those hangs on a cycle.
  const required = new Set(unneeded.flatMap(({ location }) => locationsRequiredBy(tree, location)));
  const isRequired = ({ location }: LockEntry): boolean =>
    required.has(location) || !!parentOf(lock, location);
  const roots = new Map<string, LockEntry>();
  const covered = new Set<string>();
  for (const entry of [...unneeded.filter((each) => !isRequired(each)), ...unneeded.filter(isRequired)]) {
    if (covered.has(entry.location) || covered.has(parentOf(lock, entry.location)?.location ?? '/')) {
      covered.add(entry.location);
      continue;
    }
    for (const location of reachableFrom(tree, [entry.location], needed)) {
      roots.delete(location);
      covered.add(location);
    }
    roots.set(entry.location, entry);
  }
  return [...roots.values()];
}

/** A bundle, a dependency's shrinkwrap and a folder outside the project each decide their own contents. */
function isOwnedByAnother(lock: Lock, entry: LockEntry): boolean {
  if (isOutsideRoot(entry.location) && isInNodeModules(entry.location)) return true;
  for (let parent = parentOf(lock, entry.location); parent; parent = parentOf(lock, parent.location)) {
    if (entry.isBundled || parent.hasShrinkwrap) return true;
  }
  return false;
}

function parentOf(lock: Lock, location: string): LockEntry | undefined {
  const end = location.lastIndexOf('/node_modules/');
  return end < 0 ? undefined : lock.entries.get(location.slice(0, end));
}

/** Puts it back in the manifest that the lock remembers it from, or else in the root's. */
function declareFixes(project: Project, lock: Lock, entry: LockEntry): Fix[] {
  const name = folderName(entry.location);
  const recordIn = (location: string): Requirement | undefined =>
    lock.entries.get(location)?.requirements.get(name);
  const member =
    entry.location === childLocation('', name)
      ? (project.members.find(({ location }) => recordIn(location)) ?? project.members[0])
      : memberAt(project, parentOf(lock, entry.location)?.location ?? '/');
  if (!member || member.requirements.has(name)) return [];

  const recorded = recordIn(member.location);
  const current = specifierForEntry(project, member, entry);
  if (!current) return [];
  const section = sectionOf(recorded?.type ?? (entry.isDev ? 'dev' : entry.isOptional ? 'optional' : 'prod'));
  const edit = addToSection(member.manifest.file, section, name, recorded?.specifier ?? current);
  return [{ kind: 'edit', title: `Declare ${name} in ${section}`, edit }];
}
