// The recorded links beside what is on the disk.
import { linkFor, linkRecordsOf, type LinkRecord } from '../installed/link-records';
import { asideLocationOf } from '../installed/own-files';
import { NESTED_MARKER, readSyncedCopy } from '../installed/synced-copy';
import { hasManifest, MANIFEST_NAME, readManifest } from '../manifests/manifest';
import { oncePer } from '../once-per';
import {
  childLocation,
  folderName,
  followSymlink,
  isOwnInstall,
  isTopLevel,
  type Package,
  type PackageTree,
} from '../package';
import { lockedTree } from '../project/locked-tree';
import { folderAt, isLaidOutAsLocked, membersIn, type Project } from '../project/project';
import { reachableFrom } from '../reach';

export interface LinkState {
  link: LinkRecord;
  /** `gone` when its folder holds no package any more; `unmatched` when no locked version is in its range. */
  status: 'active' | 'wiped' | 'gone' | 'unmatched';
  /** The locations where it is in place. */
  placed: string[];
  /** The locations where it should be, and is not. */
  lost: string[];
}

const statesByTree = oncePer((project: Project) => oncePer((tree: PackageTree) => findStates(project, tree)));

export function linkStates(project: Project, installed: PackageTree): LinkState[] {
  return statesByTree(project)(installed);
}

/** The link that an installed package is, if it is one. */
export function placedLink(project: Project, links: LinkRecord[], found: Package): LinkRecord | undefined {
  const { location, target } = found;
  const isCopy = target === undefined || (!isLaidOutAsLocked(project) && isOwnInstall(target));
  const copied = isCopy && links.some(({ isSynced }) => isSynced) && readSyncedCopy(project, location);
  const same = links.filter(({ isSynced, path, folder }) =>
    isCopy ? isSynced && copied && copied.path === path : !isSynced && folder === folderAt(project, target),
  );
  const locked = same.length > 1 && (lockedPackageAt(project, location) ?? packageBehindLink(project, found));
  return (locked && linkFor(same, locked)) || same[0];
}

/** The package that the lock wants at a location, through a symlink if that is what it has there. */
export function lockedPackageAt(project: Project, location: string): Package | undefined {
  const entry = isLaidOutAsLocked(project) ? lockedTree(project).at(location) : undefined;
  return entry && followSymlink(lockedTree(project), entry);
}

/** The real package that a link has replaced. Where the lock has no locations, only this says what belongs there. */
export function packageBehindLink(
  project: Project,
  { location, target }: Package,
): { name: string; version?: string } | undefined {
  return readManifest(project.host, folderAt(project, asideLocationOf(target ?? location)));
}

/** Where the lock has packages of these links' names, aliases included. */
export function lockedLocationsOf(project: Project, links: LinkRecord[]): string[] {
  const lock = isLaidOutAsLocked(project) ? project.npmLock : undefined;
  const names = new Set(links.map(({ name }) => name));
  return [...(lock?.entries.values() ?? [])]
    .filter(({ name, location }) => names.has(name) && isOwnInstall(location))
    .map(({ location }) => location);
}

function findStates(project: Project, installed: PackageTree): LinkState[] {
  const { links } = linkRecordsOf(project);
  if (links.length === 0) return [];
  const states = new Map(links.map((link) => [link, { placed: [] as string[], lost: [] as string[] }]));

  const linked: string[] = [];
  for (const location of [...new Set(concernedLocations(project, installed, links))].sort()) {
    const found = installed.at(location);
    if ((!found && !isTopLevel(location)) || linked.some((above) => location.startsWith(`${above}/`))) {
      continue;
    }
    const placed = found && placedLink(project, links, found);
    const original = lockedPackageAt(project, location) ?? found ?? { name: folderName(location) };
    const link = placed ?? linkFor(links, original);
    if (!link) continue;
    linked.push(location);
    states.get(link)?.[placed && isWhole(project, link, location) ? 'placed' : 'lost'].push(location);
  }
  return [...states].map(([link, { placed, lost }]) => {
    const isUnmatched =
      (project.npmLock ? !project.npmLock.problem : !isLaidOutAsLocked(project)) && placed.length === 0;
    const status = lost.length > 0 ? 'wiped' : isUnmatched ? 'unmatched' : 'active';
    return { link, placed, lost, status: hasManifest(project.host, link.folder) ? status : 'gone' };
  });
}

function concernedLocations(project: Project, installed: PackageTree, links: LinkRecord[]): string[] {
  if (isLaidOutAsLocked(project)) {
    const besideMembers = project.members.flatMap(({ location }) =>
      links.map(({ name }) => childLocation(location, name)),
    );
    return [...besideMembers, ...lockedLocationsOf(project, links)];
  }
  return links.flatMap((link) => {
    const used = usedLocationsOf(project, installed, link);
    const top = childLocation('', link.name);
    return used.length > 0 || installed.at(top)?.target !== undefined ? used : top;
  });
}

/** Where the project loads a link's package from, whether the link is in place there or not. */
export function usedLocationsOf(project: Project, installed: PackageTree, link: LinkRecord): string[] {
  const ownName = readManifest(project.host, link.folder)?.name;
  const isConcerned = (found: Package): boolean =>
    found.name === link.name ||
    ((found.name === ownName || folderName(found.location) === link.name) &&
      !!placedLink(project, [link], found));
  return [...reachableFrom(installed, membersIn(project, installed))]
    .filter((found) => found.target === undefined && isOwnInstall(found.location) && isConcerned(found))
    .map(({ location }) => location);
}

/** npm keeps a copy that has the locked version, but takes the packages nested in it for extraneous. yarn may replace them. */
function isWhole(project: Project, { isSynced }: LinkRecord, location: string): boolean {
  const nested = (isSynced && readSyncedCopy(project, location)?.dependencies) || [];
  const sign = isLaidOutAsLocked(project) ? MANIFEST_NAME : NESTED_MARKER;
  return nested.every((inner) => project.host.files.kind(folderAt(project, `${location}/${inner}/${sign}`)));
}
