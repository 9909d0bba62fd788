// Finds the places in a project's node_modules folders that development links concern.
import { readlinkSync } from 'node:fs';
import path from 'node:path';
import { realPathOrSame } from '../../../../server/model/host';
import { packageNamesIn } from '../../../../server/model/installed/installed-tree';
import { isIsolatedOwner, isolatedOwners } from '../../../../server/model/installed/layout';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { asideLocationOf, OWN_FOLDER } from '../../../../server/model/installed/own-files';
import { isInCopiesFolder, readSyncedCopy } from '../../../../server/model/installed/synced-copy';
import { lockedLocationsOf } from '../../../../server/model/links/link-states';
import { readManifest } from '../../../../server/model/manifests/manifest';
import { isPackageName } from '../../../../server/model/manifests/specifier';
import { childLocation, folderName } from '../../../../server/model/package';
import {
  folderAt,
  isLaidOutAsLocked,
  ownFolders,
  type Project,
} from '../../../../server/model/project/project';
import type { ChangeableProject } from '../../disk/changeable-project';
import { inspect } from '../../disk/node-modules';

/** A place in some node_modules where a package is, or would be. */
export interface Slot {
  location: string;
  /** Where the real package waits while a link is here. */
  asideLocation: string;
  /** Where a synced copy is built, and waits during an install. */
  spareLocation: string;
  /** To us, a symlink that npm made is a `package`. One that another manager made is `theirs`, and is never replaced. */
  holds: 'nothing' | 'package' | 'symlink' | 'copy' | 'theirs';
  /** Where our symlink leads: to the linked folder, or to a synced copy that is kept elsewhere. */
  leadsTo?: string;
  /** The folder that our symlink or synced copy stands for. */
  linkedTo?: string;
  hasAside: boolean;
}

/** Looks inside a slot only after the caller has dealt with it, so it finds what lifting a link uncovers. */
export function* slotsOf(project: Project, links: LinkRecord[]): Generator<Slot> {
  const aliases = lockedLocationsOf(project, links).map(folderName).filter(isPackageName);
  const linkedNames = new Set([...links.map(({ name }) => name), ...aliases]);

  const dependents = new Set([...ownFolders(project), ...isolatedOwners(project)]);
  // With no lock to say which folders are aliases, each is asked.
  const isAlias = (dependent: string, location: string): boolean =>
    !isLaidOutAsLocked(project) &&
    !isIsolatedOwner(project, dependent) &&
    !!inspect(folderAt(project, location))?.isDirectory() &&
    linkedNames.has(readManifest(project.host, folderAt(project, location))?.name ?? '');
  for (const dependent of dependents) {
    const nodeModules = folderAt(project, childLocation(dependent, ''));
    const stats = inspect(nodeModules);
    if (!stats && dependent !== '') continue;
    const parkedNames = ['aside', 'synced'].flatMap((kind) =>
      packageNamesIn(project.host, path.join(nodeModules, OWN_FOLDER, kind)),
    );
    const presentNames = stats?.isSymbolicLink() ? [] : packageNamesIn(project.host, nodeModules);
    // A package that is not installed is linked at the top level.
    const absentNames = dependent === '' ? linkedNames : [];

    for (const name of new Set([...presentNames, ...parkedNames, ...absentNames])) {
      const location = childLocation(dependent, name);
      const isConcerned = linkedNames.has(name) || parkedNames.includes(name) || isAlias(dependent, location);
      if (isConcerned) yield inspectSlot(project, dependent, name, links);
      const isCopy = isConcerned && readSyncedCopy(project, location);
      if (!isCopy && inspect(folderAt(project, location))?.isDirectory()) dependents.add(location);
    }
  }
}

/** For each location that a link has taken, where its real package is kept. */
export function findBehindLinks(project: ChangeableProject): Map<string, string> {
  const { links } = project.records;
  const slots = links.length > 0 ? [...slotsOf(project, links)] : [];
  const taken = slots.filter(({ holds, hasAside }) => (holds === 'nothing' ? hasAside : holds !== 'package'));
  return new Map(taken.map(({ location, asideLocation }) => [location, asideLocation]));
}

function inspectSlot(project: Project, dependent: string, name: string, links: LinkRecord[]): Slot {
  const location = childLocation(dependent, name);
  const asideLocation = asideLocationOf(location);
  const spareLocation = childLocation(dependent, `${OWN_FOLDER}/synced/${name}`);
  const hasAside = inspect(folderAt(project, asideLocation)) !== undefined;
  return { location, asideLocation, spareLocation, hasAside, ...contentsOf(project, location, links) };
}

function contentsOf(
  project: Project,
  location: string,
  links: LinkRecord[],
): Pick<Slot, 'holds' | 'leadsTo' | 'linkedTo'> {
  const folder = folderAt(project, location);
  const stats = inspect(folder);
  if (!stats) return { holds: 'nothing' };
  const copy = readSyncedCopy(project, location);
  const copiedFrom = copy && realPathOrSame(project.host, folderAt(project, copy.path));
  if (!stats.isSymbolicLink()) return copy ? { holds: 'copy', linkedTo: copiedFrom } : { holds: 'package' };
  const next = path.resolve(folder, '..', readlinkSync(folder));
  if (!isLaidOutAsLocked(project) && !isInCopiesFolder(next)) return { holds: 'theirs' };
  const leadsTo = realPathOrSame(project.host, next);
  // npm's own symlink to a workspace or a `file:` folder waits aside like any package while that folder is synced.
  const isNpms = ({ isSynced, path }: LinkRecord): boolean =>
    isSynced && project.npmLock?.entries.get(location)?.target === path;
  if (links.some((link) => link.folder === leadsTo && !isNpms(link))) {
    return { holds: 'symlink', leadsTo, linkedTo: leadsTo };
  }
  return isInCopiesFolder(leadsTo)
    ? { holds: 'symlink', leadsTo, linkedTo: copiedFrom ?? leadsTo }
    : { holds: 'package' };
}
