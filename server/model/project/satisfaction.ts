// Whether a package is what a requirement asks for.
import { realPathOrSame } from '../host';
import { isCopiedFolder } from '../lock/lock';
import { isTarballName, parseLocalPath, resolveLocalPath, type LocalPath } from '../manifests/local-path';
import { recordPathOf } from '../manifests/vendored-names';
import { overridesFor } from '../manifests/overrides';
import { isInRange } from '../manifests/ranges';
import { parseSpecifier, type Specifier } from '../manifests/specifier';
import {
  followSymlink,
  isDependencyLocation,
  isInNodeModules,
  type Edge,
  type Package,
  type PackageTree,
} from '../package';
import { lockOf, lockOfFolders } from './locked-tree';
import { folderAt, type Project } from './project';
import { effectiveSpecifier, mayBeOverridden } from './specifiers';

type FoundEdge = Required<Edge>;

export function isSatisfied(project: Project, tree: PackageTree, edge: FoundEdge): boolean {
  const { dependent, requirement, found } = edge;
  if (mayBeOverridden(project, requirement.name)) return true;
  const { certain, possible } = overridesFor(project.overrides, dependent, requirement);
  if (possible.length === 0 && isPlainlySatisfied(edge)) return true;
  if (possible.some(({ specifier }) => accepts(project, tree, edge, specifier, true))) return true;
  if (requirement.alternative && accepts(project, tree, edge, requirement.alternative, true)) return true;
  // The version may well be in the package's own range, which such a lock does not record.
  const isRecordedOverride = certain?.range !== undefined && certain.specifier === requirement.specifier;
  if (isRecordedOverride && tree.source === 'lock' && lockOf(project)?.hasOverriddenRanges) return true;
  // An override rules out no version beyond its own range, and does not reach into a bundle.
  const isRuledOut =
    certain &&
    isInRange(found.version, certain.range ?? '*') &&
    !lockOf(project)?.entries.get(found.location)?.isBundled;
  if (isRuledOut) return false;
  return accepts(project, tree, edge, effectiveSpecifier(project, requirement), false);
}

/** A quick yes for the usual case, a range and a registry's package. It ignores overrides, and a no means "ask `isSatisfied`". */
export function isPlainlySatisfied({ requirement: { name, specifier }, found }: Edge): boolean {
  if (found?.version === undefined || found.name !== name) return false;
  const isRange = /^[\d^~<>=*][^:/\\]*$/.test(specifier) && !isTarballName(specifier);
  return isRange && isInRange(found.version, specifier);
}

/** `isStandIn` marks a specifier that the dependent did not write for this requirement. */
function accepts(
  project: Project,
  tree: PackageTree,
  edge: FoundEdge,
  text: string,
  isStandIn: boolean,
): boolean {
  const { dependent, requirement, found } = edge;
  const wanted = parseSpecifier(requirement.name, text);
  // Nothing can be said against a specifier that npm does not understand, such as pnpm's `workspace:`.
  if (wanted.kind === 'invalid') return true;

  const source = found.resolved === undefined ? undefined : parseSpecifier(requirement.name, found.resolved);
  const version = followSymlink(tree, found)?.version;
  // node_modules does not record where a package came from.
  const isSourceUnknown = tree.source === 'installed';

  switch (wanted.kind) {
    case 'range':
    case 'tag': {
      const isFromRegistry = found.target === undefined && (!source || source.kind === 'url');
      const isOtherPackage = isFromRegistry && !isSourceUnknown && found.name !== wanted.packageName;
      if (isOtherPackage && !(wanted.packageName === requirement.name && isChosenAlias(project, edge))) {
        return false;
      }
      // Version 1 records no version for a package from git or a tarball, and one that others require got there by their range.
      if (
        version === undefined &&
        source &&
        found.target === undefined &&
        isInNodeModules(dependent.location)
      ) {
        return true;
      }
      return wanted.kind === 'range' ? isInRange(version, wanted.wanted) : isFromRegistry || isSourceUnknown;
    }
    case 'url':
      return isSourceUnknown || found.resolved === wanted.url;
    case 'git':
      return (
        isSourceUnknown ||
        isSameCommit(wanted, source, version, isStandIn ? undefined : lockedBy(project, edge))
      );
    case 'local': {
      // npm's versions differ in where an override's path starts, but Lockstep writes one from the root.
      const standInsFolder = recordPathOf(wanted.local.path) && project.root;
      const from = isStandIn ? standInsFolder : sourceFolderOf(project, dependent);
      if (from === undefined) return true;
      const isSameSpelling =
        found.target !== undefined &&
        resolveLocalPath(project.host.platform, from, wanted.local) === folderAt(project, found.target);
      if (isSameSpelling) return true;
      const target = realTarget(project, from, wanted.local);
      if (found.target !== undefined && !isInNodeModules(found.target)) {
        const actual = realPathOrSame(project.host, folderAt(project, found.target));
        return !isTarballName(wanted.local.path) && isSamePath(project, target, actual);
      }
      if (isSourceUnknown) return true;
      return (
        source?.kind === 'local' &&
        isSamePath(project, target, realTarget(project, project.root, source.local))
      );
    }
  }
}

/** With `"vite": "npm:rolldown-vite"`, the packages that ask for vite are meant to get rolldown-vite. */
function isChosenAlias(project: Project, { requirement, found }: FoundEdge): boolean {
  const [{ members, overrides }, { name }] = [project, requirement];
  const packed = [...(lockOf(project)?.entries.values() ?? [])].filter(({ location }) =>
    isInNodeModules(location),
  );
  return [
    ...[...members, ...packed].flatMap(({ requirements }) => requirements.get(name) ?? []),
    ...overrides.filter((override) => override.name === name),
  ].some(({ specifier }) => {
    const wanted = parseSpecifier(name, specifier);
    return 'packageName' in wanted && wanted.packageName === found.name;
  });
}

/** What a package's local paths start from. Undefined for a packed package, which may have been packed anywhere. */
function sourceFolderOf(project: Project, { location }: Package): string | undefined {
  if (!isDependencyLocation(location)) return folderAt(project, location);
  const entry = lockOfFolders(project)?.entries.get(location);
  if (!entry || !isCopiedFolder(entry)) return undefined;
  return realTarget(project, project.root, parseLocalPath(entry.resolved ?? ''));
}

function isSameCommit(
  wanted: Extract<Specifier, { kind: 'git' }>,
  source: Specifier | undefined,
  version: string | undefined,
  previous: Specifier | undefined,
): boolean {
  if (source?.kind !== 'git' || source.repository.toLowerCase() !== wanted.repository.toLowerCase()) {
    return false;
  }
  if (wanted.range) return version === undefined || isInRange(version, wanted.range);
  const reference = wanted.reference ?? '';
  if (/^[0-9a-f]{7,}$/i.test(reference) && source.reference?.startsWith(reference.toLowerCase())) return true;
  if (/^[0-9a-f]{40,}$/i.test(reference)) return false;
  // Without the network, all that is known of a branch or tag is whether it is the one that was locked.
  return previous?.kind !== 'git' || (previous.reference ?? '') === reference;
}

/** The specifier that the requirement had when the lock was written. */
function lockedBy(project: Project, { dependent, requirement, found }: FoundEdge): Specifier | undefined {
  const entries = lockOf(project)?.entries;
  const text =
    entries?.get(dependent.location)?.requirements.get(requirement.name)?.specifier ??
    entries?.get(found.location)?.from;
  return text === undefined ? undefined : parseSpecifier(requirement.name, text);
}

function realTarget({ host }: Project, from: string, local: LocalPath): string | undefined {
  const target = resolveLocalPath(host.platform, from, local);
  return target && realPathOrSame(host, target);
}

function isSamePath({ host }: Project, one: string | undefined, other: string | undefined): boolean {
  return one !== undefined && other !== undefined && host.platform.path.relative(one, other) === '';
}
