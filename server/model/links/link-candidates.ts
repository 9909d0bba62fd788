import { isInside, realPathOrSame, relativePath, type Host } from '../host';
import { packageNamesIn } from '../installed/installed-tree';
import { linkRecordsOf } from '../installed/link-records';
import { findDuplicatePeers, peersOf, resolveFolder } from '../installed/package-folders';
import { readManifest, type Manifest } from '../manifests/manifest';
import type { Project } from '../project/project';
import { globalNodeModules } from '../settings/npm-settings';
import { findBuildScript } from './build-scripts';
import { findMemberTargets, findUsedVersions, usedJudge } from './link-targets';
import { findNearbyPackages } from './nearby-packages';
import { DependencyFinder, membersOf } from './siblings';
import { findSymlinkFault, findWhySynced } from './symlink-faults';

export interface LinkCandidate {
  name: string;
  version?: string;
  folder: string;
  /** Relative to the project's root. */
  path: string;
  origin: 'recent' | 'nearby' | 'registered';
  isLinked: boolean;
  /** For a monorepo's root: the names of its members that the project uses. */
  members?: string[];
}

/** Folders that hold a package the project uses, or a monorepo that has some. */
export function findLinkCandidates(
  project: Project,
  { open, recent }: { open: string[]; recent: string[] },
): LinkCandidate[] {
  const { host, root } = project;
  const isUsed = usedJudge(project);
  const linked = new Set(linkRecordsOf(project).links.map(({ folder }) => folder));
  const seen = new Set([root]);
  const read = (folder: string): Manifest[] =>
    [readManifest(host, realPathOrSame(host, folder)) ?? []].flat();
  const manifests = {
    recent: recent.flatMap(read),
    nearby: findNearbyPackages(project, open),
    registered: [...findRegisteredPackages(host, root).values()].flatMap(read),
  };
  return (['recent', 'nearby', 'registered'] as const).flatMap((origin) =>
    manifests[origin].flatMap((manifest): LinkCandidate | [] => {
      const { name, version, folder } = manifest;
      if (seen.has(folder) || !seen.add(folder)) return [];
      const members = isUsed(manifest) ? undefined : membersOf(host, manifest).filter(isUsed);
      if (members?.length === 0) return [];
      const path = relativePath(host.platform, root, folder);
      const isLinked = (members ?? [manifest]).every((each) => linked.has(each.folder));
      return { name, version, folder, path, origin, isLinked, members: members?.map((each) => each.name) };
    }),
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
  /** Set when there is no choice: a symlink cannot work here, or could harm the folder. */
  mustBeSynced: boolean;
  /** For a monorepo's root, what to choose from. */
  members?: { name: string; version?: string; folder: string; isUsed: boolean }[];
  /** Whether a script builds it, or one of the members that are used. */
  hasBuild: boolean;
}

export function findLinkChoices(project: Project, folder: string): LinkChoices | undefined {
  const { host, root } = project;
  const manifest = readManifest(host, realPathOrSame(host, folder));
  if (!manifest || manifest.problem) return undefined;
  const members = findMemberTargets(project, manifest);
  const sources = members?.flatMap((each) => (each.isUsed ? each.manifest : [])) ?? [manifest];
  const awaited = peersOf(manifest).filter(
    (name) =>
      !name.startsWith('@types/') &&
      resolveFolder(host, root, name) &&
      !resolveFolder(host, manifest.folder, name),
  );
  return {
    name: manifest.name,
    versions: findUsedVersions(project).get(manifest.name) ?? [],
    members: members?.map(({ manifest: { name, version, folder }, isUsed }) => ({
      name,
      version,
      folder,
      isUsed,
    })),
    hasBuild: [...new DependencyFinder(host).withSiblings(sources).values()].some((each) =>
      findBuildScript(host, each),
    ),
    duplicatePeers: [...awaited, ...findDuplicatePeers(host, manifest, root).map(({ name }) => name)],
    mustBeSynced: findWhySynced(project, manifest.name, manifest) !== undefined,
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
