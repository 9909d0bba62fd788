import type { NpmEntry, NpmLock } from '../../model/lock/npm-lock';
import { isOwnedByAnother, parentEntry } from '../../model/managers/npm/entries';
import { comparableNpmLock, lockedRequirements } from '../../model/managers/npm/requirements';
import { isHardFailure, unmetEdges } from '../../model/managers/npm/unmet-edges';
import {
  childLocation,
  edgesOf,
  folderName,
  followSymlink,
  isInNodeModules,
  isPeer,
  nameAndVersion,
  sectionOf,
  type Package,
  type Requirement,
} from '../../model/package';
import { lockedTree, neededPackages } from '../../model/project/locked-tree';
import type { Member, Project } from '../../model/project/project';
import { reachableFrom } from '../../model/reach';
import { setValue } from '../../model/text/json-edit';
import { UPDATE_LOCK, type Fix, type Rule } from '../rule';
import { specifierForEntry } from './locked-specifier';
import { placeInLock } from './places';

export const lockExtraDependency: Rule = {
  code: 'lock-extra-dependency',
  severity: 'warning',
  explanation:
    "The lock has a package that nothing requires. That package and all that only it needs, or a removed workspace, is one finding. What is inside a bundle or a dependency's own shrinkwrap does not count. A folder that npm itself has marked `extraneous` is information. The fixes update the lock, or declare the package.",
  *check(project) {
    const lock = comparableNpmLock(project);
    if (!lock?.recordsRequirements) return;
    const roots = findUnneededRoots(project, lock);
    // What a lost entry required looks unneeded too.
    const isDamaged = roots.length > 0 && hasLostEntries(project);
    for (const entry of roots) {
      if (isDamaged && !entry.isExtraneous && !declarerOf(project, lock, entry)) continue;
      yield {
        place: placeInLock(lock, entry),
        entry: entry.location,
        severity: isAbandonedFolder(entry) ? 'information' : undefined,
        mayOutlastInstall: true,
        message: `Nothing requires ${nameAndVersion(entry)}, so the next install will change ${lock.fileName} to drop it.`,
        fixes: () => [UPDATE_LOCK, ...declareFixes(project, lock, entry)],
      };
    }
  },
};

function findUnneededRoots(project: Project, lock: NpmLock): NpmEntry[] {
  const tree = lockedTree(project);
  const needed = neededPackages(project);
  const unlockedMembers = project.members.filter(({ location }) => !lock.entries.has(location));
  if (needed.size === lock.entries.size + unlockedMembers.length) return [];
  const unneeded = [...lock.entries.values()].filter(
    (entry) =>
      !needed.has(entry) && !needed.has(tree.at(entry.location) ?? entry) && !isOwnedByAnother(lock, entry),
  );

  // An abandoned folder is harmless, so it must not stand for packages that would still be installed.
  const abandoned = unneeded.filter(isAbandonedFolder);
  const isInAbandoned = ({ location }: NpmEntry): boolean =>
    abandoned.some((folder) => `${location}/node_modules/`.startsWith(`${folder.location}/node_modules/`));
  return [
    ...abandoned,
    ...rootsAmong(
      project,
      lock,
      unneeded.filter((entry) => !isInAbandoned(entry)),
    ),
  ];
}

/** Older versions of npm keep the entry of a removed workspace or local folder, and mark it. */
function isAbandonedFolder({ isExtraneous, location }: NpmEntry): boolean {
  return isExtraneous && !isInNodeModules(location);
}

function rootsAmong(project: Project, lock: NpmLock, unneeded: NpmEntry[]): NpmEntry[] {
  const tree = lockedTree(project);
  const needed = neededPackages(project);
  const inTree = (entry: NpmEntry): Package => tree.at(entry.location) ?? entry;
  // Entries that no other leads to go first; whatever is left after those hangs on a cycle.
  const required = new Set(
    unneeded
      .map(inTree)
      .flatMap((each) =>
        each.target === undefined
          ? edgesOf(tree, each).map(({ found }) => found)
          : [followSymlink(tree, each)],
      ),
  );
  const isTop = (entry: NpmEntry): boolean =>
    !required.has(inTree(entry)) && !parentEntry(lock.entries, entry.location);
  const roots = new Map<Package, NpmEntry>();
  const covered = new Set<Package>();
  for (const entry of [...unneeded.filter(isTop), ...unneeded.filter((each) => !isTop(each))]) {
    const parent = parentEntry(lock.entries, entry.location);
    if (covered.has(inTree(entry))) continue;
    const isInCovered = parent !== undefined && covered.has(inTree(parent));
    for (const reached of reachableFrom(
      tree,
      [inTree(entry)],
      ({ found }) => !!found && !needed.has(found) && (roots.has(found) || !covered.has(found)),
    )) {
      roots.delete(reached);
      covered.add(reached);
    }
    if (!isInCovered) roots.set(inTree(entry), entry);
  }
  return [...roots.values()];
}

function hasLostEntries(project: Project): boolean {
  return (
    lockedRequirements(project).some(
      ({ entry, recorded }) => !entry && (recorded?.type === 'prod' || recorded?.type === 'dev'),
    ) || unmetEdges(project).some((edge) => isHardFailure(edge) && !(edge.found && isPeer(edge.requirement)))
  );
}

/** The member whose manifest the lock remembers it from. */
function declarerOf(
  project: Project,
  lock: NpmLock,
  entry: NpmEntry,
): { member: Member; recorded: Requirement } | undefined {
  const name = folderName(entry.location);
  for (const member of project.members) {
    const recorded = lock.entries.get(member.location)?.requirements.get(name);
    const isInReach =
      entry.location === childLocation('', name) || entry.location === childLocation(member.location, name);
    if (recorded && isInReach && !member.requirements.has(name)) return { member, recorded };
  }
  return undefined;
}

function declareFixes(project: Project, lock: NpmLock, entry: NpmEntry): Fix[] {
  const name = folderName(entry.location);
  const holder = project.members.find(({ location }) => entry.location === childLocation(location, name));
  const { member = holder, recorded } = declarerOf(project, lock, entry) ?? {};
  const current = member && !member.requirements.has(name) && specifierForEntry(project, member, entry);
  if (!current) return [];
  const section = sectionOf(recorded?.type ?? (entry.isDev ? 'dev' : entry.isOptional ? 'optional' : 'prod'));
  const edit = setValue(member.manifest.file, [section, name], recorded?.specifier ?? current);
  return [{ kind: 'edit', title: `Declare ${name} in ${section}`, edits: [edit] }];
}
