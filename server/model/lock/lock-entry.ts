import { relativePath, type Platform } from '../host';
import { isTarballName, parseLocalPath, resolveLocalPath } from '../manifests/local-path';
import { folderName, isInNodeModules, isOutsideRoot, type Package } from '../package';
import { asString, type JsonObject } from '../text/json';
import type { JsonPath } from '../text/json-position';

/** One package in a lock, whichever version of the format it was read from. */
export interface LockEntry extends Package {
  path: JsonPath;
  /** The field that holds `resolved`: old locks keep it in `version`. */
  resolvedField: 'resolved' | 'version';
  /** The specifier that an old lock's entry was installed by. */
  from?: string;
  integrity?: string;
  /** The dependencies that come inside its tarball. */
  bundles?: unknown[];
  /** The folder that the entry's author had linked, for `install --resolve-links`. */
  suggestedLink?: string;
  isExtraneous: boolean;
  isDev: boolean;
  isOptional: boolean;
  isPeer: boolean;
  isBundled: boolean;
  hasShrinkwrap: boolean;
  /** Locks before version 2 do not say. */
  hasInstallScript: boolean;
  /** Which of `os`, `cpu` and `libc` limit the systems that it is installed on. Locks before version 2 do not say. */
  systemLimits?: string[];
  /** npm 12's `packageExtensions` or `.npm-extension` has changed its requirements. */
  isExtended: boolean;
}

const SYSTEM_FIELDS = ['os', 'cpu', 'libc'];

/** Reads the fields that every version spells alike. One literal keeps entries small and of one shape. */
export function newEntry(
  json: JsonObject,
  location: string,
  path: JsonPath,
  requirements: LockEntry['requirements'],
): LockEntry {
  return {
    location,
    name: asString(json.name) ?? folderName(location),
    version: asString(json.version),
    resolved: asString(json.resolved),
    target: undefined,
    requirements,
    edges: undefined,
    index: 0,
    path,
    resolvedField: 'resolved',
    from: undefined,
    integrity: asString(json.integrity),
    bundles: Array.isArray(json.bundleDependencies) ? json.bundleDependencies : undefined,
    suggestedLink: asString(json.link),
    isExtraneous: json.extraneous === true,
    isDev: json.dev === true,
    isOptional: json.optional === true,
    isPeer: json.peer === true,
    isBundled: json.inBundle === true || json.bundled === true,
    hasShrinkwrap: json.hasShrinkwrap === true,
    hasInstallScript: json.hasInstallScript === true,
    systemLimits: json.os || json.cpu || json.libc ? SYSTEM_FIELDS.filter((field) => json[field]) : undefined,
    isExtended: Boolean(json.packageExtensionsApplied ?? json.npmExtensionApplied),
  };
}

/** The entry in whose node_modules a location is. */
export function parentEntry(entries: Map<string, LockEntry>, location: string): LockEntry | undefined {
  const end = location.lastIndexOf('/node_modules/');
  return end < 0 ? undefined : entries.get(location.slice(0, end));
}

/** The location that a locked symlink leads to, however its path is spelled. */
export function targetLocation(platform: Platform, root: string, specifier: string): string {
  const local = parseLocalPath(specifier);
  const target = resolveLocalPath(platform, root, local);
  return target === undefined ? local.path : relativePath(platform, root, target);
}

export function isLocalEntry({ resolved }: LockEntry): boolean {
  return resolved?.startsWith('file:') ?? false;
}

/** A local folder that `install-links` copies, instead of linking to it. */
export function isCopiedFolder(entry: LockEntry): boolean {
  return isLocalEntry(entry) && entry.target === undefined && !isTarballName(entry.resolved ?? '');
}

/** A bundle, a dependency's shrinkwrap and a folder outside the project each decide their own contents. */
export function isOwnedByAnother(
  { entries }: { entries: Map<string, LockEntry> },
  entry: LockEntry,
): boolean {
  if (isOutsideRoot(entry.location) && isInNodeModules(entry.location)) return true;
  for (let inner = entry, parent; (parent = parentEntry(entries, inner.location)); inner = parent) {
    if (entry.isBundled || parent.hasShrinkwrap || shipsWith(parent, folderName(inner.location))) return true;
  }
  return false;
}

/** Not every npm marks what a package bundles, or keeps as a tarball among its own files. */
function shipsWith(parent: LockEntry, name: string): boolean {
  if (!isInNodeModules(parent.location) || isCopiedFolder(parent)) return false;
  return !!parent.bundles?.includes(name) || !!parent.requirements.get(name)?.specifier.startsWith('file:');
}
