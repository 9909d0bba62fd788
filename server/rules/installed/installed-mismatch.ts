import { isKnownByLock } from '../../model/answers/listing';
import { indexedAt, isSameVersion, originIn, readNpmIndex } from '../../model/installed/npm-index';
import { linkStates } from '../../model/links/link-states';
import type { Lock, LockedPackage } from '../../model/lock/lock';
import { compareOrigins, isFromRegistry, nameOfSource, sourceOf } from '../../model/lock/source';
import { readManifest } from '../../model/manifests/manifest';
import { oncePer } from '../../model/once-per';
import {
  followSymlink,
  isOptional,
  isOutsideRoot,
  isOwnInstall,
  isPeer,
  resolvePackage,
  type Package,
  type PackageTree,
} from '../../model/package';
import { comparableLock, lockedTree } from '../../model/project/locked-tree';
import { folderAt, type Project } from '../../model/project/project';
import { reachableFrom } from '../../model/reach';
import { asStrings, type JsonObject } from '../../model/text/json';
import { lockVersionMismatch } from '../lock/lock-version-mismatch';
import { lockLeakedLink } from '../lock/npm/lock-leaked-link';
import { placesFor } from '../lock/places';
import { INSTALL, type Rule } from '../rule';
import { someOf } from '../some-of';

export const installedMismatch: Rule = {
  code: 'installed-mismatch',
  severity: 'warning',
  explanation:
    'node_modules has other versions than the lock, has a version from another commit or tarball, or lacks what an installed package needs, as after a pull. All of it is one finding. Development links do not count. It appears in the editor and with `check --installed`.',
  waitsFor: [lockLeakedLink, lockVersionMismatch],
  *check(project, installed) {
    const lock = comparableLock(project);
    if (!installed || !lock || isKnownByLock(project)) return;
    const differences = findDifferences(project, lock, installed);
    const [first] = differences.keys();
    if (!first) return;
    const { place, related } = placesFor(project, lock, first);
    yield {
      // Where it will be seen: nobody has the lock open after a pull.
      place: related ? place : { file: project.members[0].manifest.file, span: { offset: 0, length: 1 } },
      related: related ?? { place, message: 'Locked here' },
      message: `node_modules differs from ${lock.fileName}, so this is not the code that others run: ${someOf([...differences.values()])}.`,
      fixes: () => [INSTALL],
    };
  },
};

/** Nearest the root first. The walk stops at a difference, because what lies beyond follows from it. */
function findDifferences(project: Project, lock: Lock, installed: PackageTree): Map<LockedPackage, string> {
  const linked = new Set(linkStates(project, installed).flatMap(({ placed, lost }) => [...placed, ...lost]));
  const members = new Set<Package>(project.members);
  const differences = new Map<LockedPackage, string>();
  // Packages are found as `require` finds them, so that another layout of the same versions is no difference.
  const realLocations = new Map<Package, string>();

  reachableFrom(lockedTree(project), project.members, ({ dependent, requirement, found }) => {
    const entry = found && lock.entries.get(found.location);
    if (!entry || isOutsideRoot(dependent.location) || linked.has(entry.location)) return false;
    // Which copy meets a package's peer is a matter of layout, where the lock has none.
    if (lock.find && !members.has(dependent) && isPeer(requirement)) return false;
    const from = realLocations.get(dependent) ?? dependent.location;
    const actual = resolvePackage(installed, from, requirement.name);
    const { name } = requirement;
    if (!actual) {
      // An absent direct dependency has a finding of its own.
      const mayBeAbsent =
        members.has(dependent) || entry.isOptional || isOptional(requirement) || isPeer(requirement);
      if (!mayBeAbsent) differences.set(entry, `${name} is missing`);
      return false;
    }
    const real = actual.target ?? actual.location;
    if (linked.has(actual.location) || linked.has(real)) return false;
    const difference = lock.find
      ? describeOtherVersion(entry, followSymlink(installed, actual))
      : describeDifference(entry, actual, installed, indexOf(installed)(project));
    if (difference && !(lock.find && isBundledAt(project, from, name)))
      differences.set(entry, `${name} ${difference}`);
    // A locked package may be installed in several places. The first is the one that is looked into.
    if (real !== entry.location && !realLocations.has(entry) && !difference) realLocations.set(entry, real);
    return !difference;
  });
  return differences;
}

/** The tree outlives a keystroke, and the index is as old as it is. */
const indexOf = oncePer<PackageTree, (project: Project) => JsonObject>(() => {
  let index: JsonObject | undefined;
  return (project) => (index ??= readNpmIndex(project));
});

/** yarn locks what a package bundles like any other dependency, and then installs the copy that came with it. */
function isBundledAt(project: Project, location: string, name: string): boolean {
  const { bundleDependencies, bundledDependencies } =
    readManifest(project.host, folderAt(project, location))?.value ?? {};
  const bundled = bundleDependencies ?? bundledDependencies;
  return bundled === true || asStrings(bundled).includes(name);
}

function describeOtherVersion(entry: LockedPackage, actual: Package | undefined): string | undefined {
  const { name = entry.name, version } = actual ?? {};
  // Only an alias can be another package under the same folder name and version.
  if (isFromRegistry(entry) && name !== entry.name) return `is ${name}, not ${entry.name}`;
  return isSameVersion(version, entry.version) ? undefined : `is ${version}, not ${entry.version}`;
}

/** npm's lock also says how each package is laid out, and its index where each came from. */
function describeDifference(
  entry: LockedPackage,
  actual: Package,
  installed: PackageTree,
  index: JsonObject,
): string | undefined {
  const leadsOut = actual.target !== undefined && !isOwnInstall(actual.target);
  if (entry.target !== undefined) return actual.target === undefined ? 'is a copy, not a symlink' : undefined;
  if (leadsOut) return `is a symlink to ${actual.target}`;
  const real = followSymlink(installed, actual);
  const other = describeOtherVersion(entry, real);
  if (other) return other;

  const indexed = entry.isBundled
    ? undefined
    : indexedAt(index, actual.target ?? actual.location, real?.version);
  const origin = indexed && originIn(indexed);
  // npm records no origin for a package that it found installed.
  if (!origin || !(origin.resolved ?? origin.integrity) || compareOrigins(origin, entry) !== 'other') {
    return undefined;
  }
  const [had, wanted] = [origin, entry].map((each) => nameOfSource(sourceOf(each)) ?? 'the registry');
  return had === wanted ? 'is from a tarball with another integrity' : `is from ${had}, not ${wanted}`;
}
