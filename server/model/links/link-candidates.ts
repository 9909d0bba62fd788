import { isInside, realPathOrSame, relativePath, type Host } from '../host';
import { installedTree, packageNamesIn } from '../installed/installed-tree';
import { findDuplicatePeers, peersOf, resolveFolder } from '../installed/package-folders';
import { lockedTree } from '../lock/locked-tree';
import { readManifest, type Manifest } from '../manifests/manifest';
import { parseSpecifier } from '../manifests/specifier';
import { globalNodeModules } from '../npm-settings';
import { isInNodeModules, isOwnInstall } from '../package';
import { findSymlinkHarm } from '../package-managers/layout';
import { membersIn, type Project } from '../project';
import { reachableFrom } from '../reach';
import { linkRecordsOf } from './link-records';
import { packageBehindLink } from './link-states';
import { findNearbyPackages } from './nearby-packages';
import { findSymlinkFault } from './symlink-faults';

export interface LinkCandidate {
  name: string;
  version?: string;
  folder: string;
  /** Relative to the project's root. */
  path: string;
  origin: 'recent' | 'nearby' | 'registered';
}

/** Folders that hold a package the project uses, and does not load from that folder already. */
export function findLinkCandidates(
  project: Project,
  { open, recent }: { open: string[]; recent: string[] },
): LinkCandidate[] {
  const { host, root } = project;
  const { names, folders } = findUsedPackages(project);
  const seen = new Set(linkRecordsOf(project).links.map(({ folder }) => folder));
  const read = (folder: string): Manifest[] =>
    [readManifest(host, realPathOrSame(host, folder)) ?? []].flat();
  const manifests = {
    recent: recent.flatMap(read),
    nearby: findNearbyPackages(project, open),
    registered: [...findRegisteredPackages(host, root).values()].flatMap(read),
  };
  return (['recent', 'nearby', 'registered'] as const)
    .flatMap((origin) =>
      manifests[origin].map(({ name, version, folder }) => {
        return { name, version, folder, path: relativePath(host.platform, root, folder), origin };
      }),
    )
    .filter(
      ({ name, folder, path }) =>
        names.has(name) && !folders.has(path) && !seen.has(folder) && seen.add(folder),
    );
}

/** What there is to decide about linking a folder. */
export interface LinkChoices {
  name: string;
  /** The versions of that package in the project. */
  versions: string[];
  /** The peers that would load twice through a symlink, once the folder's dependencies are installed. */
  duplicatePeers: string[];
  /** Another reason why a symlink cannot work here. */
  symlinkFault?: string;
  /** Set when there is no choice: the package manager could harm the folder through a symlink. */
  mustBeSynced: boolean;
}

export function findLinkChoices(project: Project, folder: string): LinkChoices | undefined {
  const { host, root } = project;
  const manifest = readManifest(host, realPathOrSame(host, folder));
  if (!manifest || manifest.problem) return undefined;
  const tree = project.lock ? lockedTree(project) : installedTree(project);
  const copies = [...reachableFrom(tree, membersIn(project, tree))].filter(
    ({ name, location }) => name === manifest.name && isOwnInstall(location),
  );
  const awaited = peersOf(manifest).filter(
    (name) =>
      !name.startsWith('@types/') &&
      resolveFolder(host, root, name) &&
      !resolveFolder(host, manifest.folder, name),
  );
  return {
    name: manifest.name,
    versions: [
      ...new Set(
        copies.flatMap((copy) => ((!project.lock && packageBehindLink(project, copy)) || copy).version ?? []),
      ),
    ],
    duplicatePeers: [...awaited, ...findDuplicatePeers(host, manifest, root).map(({ name }) => name)],
    mustBeSynced: findSymlinkHarm(project) !== undefined,
    symlinkFault: findSymlinkFault(project, manifest.name, manifest, linkRecordsOf(project).links),
  };
}

/** By name, the folders that `link --register` or `npm link` has offered. */
export function findRegisteredPackages(host: Host, root: string): Map<string, string> {
  const nodeModules = realPathOrSame(host, globalNodeModules(host, root));
  const registered = packageNamesIn(host, nodeModules).map(
    (name) => [name, realPathOrSame(host, host.platform.path.join(nodeModules, name))] as const,
  );
  return new Map(registered.filter(([, folder]) => !isInside(host.platform, nodeModules, folder)));
}

/** The names of the packages required at any depth, and the locations of the local folders among them. */
export function findUsedPackages(project: Project): { names: Set<string>; folders: Set<string> } {
  const tree = project.lock ? lockedTree(project) : installedTree(project);
  const names = new Set<string>();
  const folders = new Set<string>();
  for (const { location, requirements } of reachableFrom(tree, membersIn(project, tree))) {
    if (!isInNodeModules(location)) folders.add(location);
    for (const { name, specifier } of requirements.values()) {
      const alias = specifier.startsWith('npm:') ? parseSpecifier(name, specifier) : undefined;
      names.add(alias && 'packageName' in alias ? alias.packageName : name);
    }
  }
  return { names, folders };
}
