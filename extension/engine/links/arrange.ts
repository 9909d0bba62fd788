// Makes node_modules agree with a set of development links. A link moves the real package aside, into the
// same node_modules, so undoing it is a rename. Every step can be read back from the disk: after a crash
// at any point, running this again finishes the job. What is already right is not touched.
import { mkdirSync, readlinkSync, renameSync, rmSync, symlinkSync, unlinkSync } from 'node:fs';
import path from 'node:path';
import { realPathOrSame } from '../../../server/model/host';
import { packageNamesIn } from '../../../server/model/installed-tree';
import type { LinkRecord } from '../../../server/model/link-records';
import { lockedTree } from '../../../server/model/locked-tree';
import { readManifest } from '../../../server/model/manifest';
import {
  childLocation,
  folderName,
  followSymlink,
  isInNodeModules,
  isOwnFolder,
} from '../../../server/model/package';
import { folderAt, type Project } from '../../../server/model/project';
import { isInRange } from '../../../server/model/ranges';
import { isPackageName } from '../../../server/model/specifier';
import { inspect, OWN_FOLDER, removeEmptyParents, writablePath } from '../node-modules';
import { forgetNpmIndex } from '../npm-index';

export interface Arrangement {
  /** The links that may be on the disk now. */
  from: LinkRecord[];
  to: LinkRecord[];
}

export interface Arranged {
  /** The link at each location that has one. */
  linked: Map<string, LinkRecord>;
  /** The locations that had a link, and no longer do. */
  lifted: string[];
}

/** A place in some node_modules where a package is, or would be. */
interface Slot {
  location: string;
  asideLocation: string;
  /** Where the symlink leads, when it is one of our links. */
  linkedTo?: string;
  isOccupied: boolean;
  hasAside: boolean;
}

export function arrangeLinks(project: Project, { from, to }: Arrangement): Arranged {
  const arranged: Arranged = { linked: new Map(), lifted: [] };
  const known = [...from, ...to];
  if (known.length === 0) return arranged;
  const linkedNames = folderNamesOf(project, known);

  const dependents = ownFolders(project);
  for (const dependent of dependents) {
    const nodeModules = folderAt(project, childLocation(dependent, ''));
    const asideNames = packageNamesIn(project.host, path.join(nodeModules, OWN_FOLDER, 'aside'));
    // A package that is not installed is linked at the top level.
    const absentNames = dependent === '' ? folderNamesOf(project, to) : [];
    const isShared = inspect(nodeModules)?.isSymbolicLink();
    const presentNames = isShared ? [] : packageNamesIn(project.host, nodeModules);

    for (const name of new Set([...presentNames, ...asideNames, ...absentNames])) {
      const location = childLocation(dependent, name);
      if (linkedNames.has(name) || asideNames.includes(name)) {
        const slot = inspectSlot(project, dependent, name, known);
        const link = chooseLink(project, slot, to);
        if (link) arranged.linked.set(location, link);
        else if (slot.linkedTo !== undefined) arranged.lifted.push(location);
        if (link ? placeLink(project, slot, link) : liftLink(project, slot)) forgetNpmIndex(project.root);
      }
      if (inspect(folderAt(project, location))?.isDirectory()) dependents.add(location);
    }
  }
  return arranged;
}

/** The root, its workspaces, and the local dependencies inside it: each may have a node_modules of ours. */
function ownFolders({ members, lock }: Project): Set<string> {
  const locations = [...members.map(({ location }) => location), ...(lock?.entries.keys() ?? [])];
  return new Set(locations.filter(isOwnFolder));
}

/** The links' own names, and the aliases that the lock knows them by. */
function folderNamesOf({ lock }: Project, links: LinkRecord[]): Set<string> {
  const names = new Set(links.map(({ name }) => name));
  const aliases = [...(lock?.entries.values() ?? [])].filter(
    ({ name, location }) => names.has(name) && isInNodeModules(location),
  );
  return new Set([...names, ...aliases.map(({ location }) => folderName(location)).filter(isPackageName)]);
}

function inspectSlot(project: Project, dependent: string, name: string, known: LinkRecord[]): Slot {
  const location = childLocation(dependent, name);
  const asideLocation = childLocation(dependent, `${OWN_FOLDER}/aside/${name}`);
  const folder = folderAt(project, location);
  const stats = inspect(folder);
  const leadsTo = stats?.isSymbolicLink()
    ? realPathOrSame(project.host, path.resolve(folder, '..', readlinkSync(folder)))
    : undefined;
  const linkedTo = known.find((link) => link.folder === leadsTo)?.folder;
  const hasAside = inspect(folderAt(project, asideLocation)) !== undefined;
  return {
    location,
    asideLocation,
    linkedTo,
    isOccupied: stats !== undefined && linkedTo === undefined,
    hasAside,
  };
}

/** A link for a range comes before one for every version. */
function chooseLink(project: Project, slot: Slot, links: LinkRecord[]): LinkRecord | undefined {
  const tree = lockedTree(project);
  const entry = tree.at(slot.location);
  const installed = readManifest(
    project.host,
    folderAt(project, slot.isOccupied ? slot.location : slot.asideLocation),
  );
  const original = (entry && followSymlink(tree, entry)) ?? installed;
  const isTopLevel = slot.location === childLocation('', folderName(slot.location));
  if (!original && !isTopLevel) return undefined;

  const named = links.filter(({ name }) => name === (original?.name ?? folderName(slot.location)));
  return (
    named.find(({ range }) => range && isInRange(original?.version, range)) ??
    named.find(({ range }) => !range)
  );
}

/** Returns whether it changed anything. */
function placeLink({ root, host }: Project, slot: Slot, link: LinkRecord): boolean {
  if (slot.linkedTo === link.folder) return false;
  const folder = writablePath(root, slot.location);
  if (slot.isOccupied) {
    const aside = writablePath(root, slot.asideLocation);
    // npm has installed over an earlier link, so what was set aside then is out of date.
    rmSync(aside, { recursive: true, force: true });
    mkdirSync(path.dirname(aside), { recursive: true });
    renameSync(folder, aside);
  } else if (slot.linkedTo !== undefined) {
    unlinkSync(folder);
  }
  mkdirSync(path.dirname(folder), { recursive: true });
  // A junction needs no privilege on Windows, but cannot be relative.
  symlinkSync(
    host.platform.isWindows ? link.folder : path.relative(path.dirname(folder), link.folder),
    folder,
    'junction',
  );
  return true;
}

/** Returns whether it changed anything that `require` can see. */
function liftLink({ root }: Project, slot: Slot): boolean {
  if (slot.linkedTo === undefined && !slot.hasAside) return false;
  const folder = writablePath(root, slot.location);
  if (slot.linkedTo !== undefined) unlinkSync(folder);
  if (!slot.hasAside) {
    removeEmptyParents(folder);
    return true;
  }
  const aside = writablePath(root, slot.asideLocation);
  if (slot.isOccupied) {
    rmSync(aside, { recursive: true, force: true });
  } else {
    mkdirSync(path.dirname(folder), { recursive: true });
    renameSync(aside, folder);
  }
  removeEmptyParents(aside);
  return !slot.isOccupied;
}
