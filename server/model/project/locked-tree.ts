import type { NpmEntry } from '../lock/npm-lock';
import { readManifest } from '../manifests/manifest';
import { overridesFor } from '../manifests/overrides';
import { parseSpecifier } from '../manifests/specifier';
import { oncePer } from '../once-per';
import {
  edgesOf,
  isInNodeModules,
  isPackageLocation,
  type Edge,
  type Package,
  type PackageTree,
} from '../package';
import { reachableFrom, type Reach } from '../reach';
import { asPackage, folderAt, type Project } from './project';

/** The lock as npm sees it: a local folder's own manifest outranks what the lock remembers of it. */
export const lockedTree = oncePer((project: Project): PackageTree => {
  const folders = new Map<string, Package>(project.members.map((member) => [member.location, member]));
  return {
    source: 'lock',
    indexCount: project.npmLock?.entries.size ?? 0,
    at(location) {
      const locked = project.npmLock?.entries.get(location);
      // A folder inside a package is locked without a version until npm has seen it installed.
      if (isInNodeModules(location) && (!locked || locked.version || isPackageLocation(location))) {
        return locked;
      }
      const entry = folders.get(location) ?? locked;
      if (!entry || folders.has(location)) return entry;
      const manifest = readManifest(project.host, folderAt(project, location));
      const current = manifest && !manifest.problem ? asPackage(location, manifest, true) : entry;
      folders.set(location, current);
      return current;
    },
  };
});

/** The locked packages that the manifests lead to, with the members themselves. */
export const neededPackages = oncePer((project: Project): Reach => {
  // Version 1 marks peers but does not say who requires them.
  const { npmLock: lock } = project;
  const peers = lock && lock.version < 2 ? [...lock.entries.values()].filter(({ isPeer }) => isPeer) : [];
  return reachableFrom(lockedTree(project), [...project.members, ...peers]);
});

/** For each of these entries, the requirements that it meets. */
export function requirersOf(project: Project, entries: NpmEntry[]): Map<NpmEntry, Edge[]> {
  const requirers = new Map(entries.map((entry) => [entry, [] as Edge[]]));
  for (const dependent of entries.length > 0 ? neededPackages(project) : []) {
    for (const edge of edgesOf(lockedTree(project), dependent)) {
      requirers.get(edge.found as NpmEntry)?.push(edge);
    }
  }
  return requirers;
}

/** Whether a requirement is a version, a range or a tag, and so is every override that may stand in for it. */
export function asksRegistry({ overrides }: Project, { dependent, requirement }: Edge): boolean {
  const specifiers = [requirement, ...overridesFor(overrides, dependent, requirement).possible];
  return specifiers.every(({ name, specifier }) => 'packageName' in parseSpecifier(name, specifier));
}
