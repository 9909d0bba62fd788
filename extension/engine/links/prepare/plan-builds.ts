// Step 2 as data: which clones to install, and which packages to build, in order.
import { disk } from '../../../../server/model/disk/disk';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { resolveFolder } from '../../../../server/model/installed/package-folders';
import { SYNCED_MARKER } from '../../../../server/model/installed/synced-copy';
import { findBuildScript, findWatchScript } from '../../../../server/model/links/build-scripts';
import { isBuilt, outputOf } from '../../../../server/model/links/output';
import { DependencyFinder, isLocalFolder } from '../../../../server/model/links/siblings';
import { findManagerCommand, findProjectRoot } from '../../../../server/model/loading/discovery';
import { findPackageManager } from '../../../../server/model/loading/find-manager';
import { readManifest, type Manifest } from '../../../../server/model/manifests/manifest';
import { isCommonRange, isInRange } from '../../../../server/model/manifests/ranges';
import { isOptional, isPeer, readRequirements } from '../../../../server/model/package';
import { hasFile } from '../../../../server/model/settings/settings-files';
import { readPackageFolder } from '../../disk/package-folder';
import type { Build, Preparation } from '../../link-messages';

/** `root` is the project's own, which is never installed from here. */
export function planBuilds(root: string, links: LinkRecord[]): Preparation {
  const finder = new DependencyFinder(disk);
  const needs = new Map<string, Manifest[]>();
  const neededBy = (dependent: Manifest): Manifest[] => {
    if (!needs.has(dependent.folder)) {
      const atRunTime = finder.siblingsOf(dependent);
      // A member that is only a tool of the build has to work, not to be current.
      const tools = finder
        .siblingsOf(dependent, { withDev: true })
        .filter((each) => !isBuilt(disk, outputOf(disk, each)));
      needs.set(dependent.folder, [...atRunTime, ...tools]);
    }
    return needs.get(dependent.folder) ?? [];
  };

  const packages = new Map<string, Manifest>();
  const builds = new Map<string, Build>();
  for (const link of links) {
    for (const source of inDependencyOrder(readPackageFolder(link.folder), neededBy)) {
      packages.set(source.folder, source);
      const { owner, script } = findBuildScript(disk, source) ?? {};
      if (!owner || !script) continue;
      const { makes = [], neededBy: dependents = [] } = builds.get(owner.folder) ?? {};
      builds.set(owner.folder, {
        name: owner.name,
        folder: owner.folder,
        manager: findManagerCommand(disk, owner),
        script,
        watchScript: owner === source ? findWatchScript(disk, source) : undefined,
        makes: [...new Set([...makes, source.folder])],
        neededBy: [...new Set([...dependents, link.folder])],
      });
    }
  }
  return {
    installs: planInstalls(root, [...packages.values()], [...builds.values()]),
    builds: [...builds.values()],
  };
}

function inDependencyOrder(last: Manifest, neededBy: (dependent: Manifest) => Manifest[]): Manifest[] {
  const seen = new Set<string>();
  const visit = (each: Manifest): Manifest[] =>
    seen.has(each.folder) || !seen.add(each.folder) ? [] : [...neededBy(each).flatMap(visit), each];
  return visit(last);
}

function planInstalls(root: string, packages: Manifest[], builds: Build[]): Preparation['installs'] {
  const clones = new Map<string, Manifest[]>();
  for (const each of packages) {
    const folder = findProjectRoot(disk, each.folder);
    if (folder !== root) clones.set(folder, [...(clones.get(folder) ?? []), each]);
  }
  return [...clones].flatMap(([folder, members]) => {
    const top = readPackageFolder(folder);
    if (![top, ...members].some(lacksDependencies)) return [];
    const manager = findPackageManager(disk, top);
    const hasLock = manager.lockNames.some((name) => hasFile(disk, folder, name));
    const needsAll = [...members, ...builds].some((each) => each.folder === folder);
    const words = manager.wordsForClone(hasLock, needsAll ? [] : members.map(({ name }) => name));
    return { folder, command: manager.command, words };
  });
}

/** A version that is out of range counts too, as after a pull. One that is linked there is as its user wants it. */
function lacksDependencies({ value, folder }: Manifest): boolean {
  return [...readRequirements(value, { withDev: true }).values()].some((requirement) => {
    const { name, specifier } = requirement;
    if (isOptional(requirement) || isPeer(requirement)) return false;
    const found = resolveFolder(disk, folder, name);
    if (!found) return true;
    const isInstalled = !isLocalFolder(disk, found) && !hasFile(disk, found, SYNCED_MARKER);
    return (
      isInstalled && isCommonRange(specifier) && !isInRange(readManifest(disk, found)?.version, specifier)
    );
  });
}
