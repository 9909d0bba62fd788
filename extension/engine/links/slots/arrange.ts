// Makes node_modules agree with a set of development links. A link moves the real package aside, into the
// same node_modules, so undoing it is a rename. Every step can be read back from the disk: after a crash
// at any point, running this again finishes the job. What is already right is not touched.
import { mkdirSync, unlinkSync } from 'node:fs';
import path from 'node:path';
import { installedTree } from '../../../../server/model/installed/installed-tree';
import { linkFor, type LinkRecord } from '../../../../server/model/installed/link-records';
import { SYNCED_MARKER } from '../../../../server/model/installed/synced-copy';
import { lockedPackageAt, usedLocationsOf } from '../../../../server/model/links/link-states';
import { hasManifest, readManifest } from '../../../../server/model/manifests/manifest';
import { folderName, isTopLevel } from '../../../../server/model/package';
import { folderAt, isLaidOutAsLocked, type Project } from '../../../../server/model/project/project';
import {
  inspect,
  linkFolder,
  moveLocation,
  removeEmptyParents,
  removeLocation,
  writablePath,
} from '../../disk/node-modules';
import { hasNpmIndex, putNpmIndexBack, setNpmIndexAside } from '../../disk/npm-index';
import { chooseCopy, prepareCopyFolder, type Copy } from '../copy/copy-folders';
import type { SyncOptions } from '../copy/sync-copy';
import { touchLinkRecords } from '../records';
import { relinkBins } from './bins';
import { correctCommands } from './managers-commands';
import { separateNestedPackages } from './mixed-packages';
import { slotsOf, type Slot } from './slots';

export interface Arrangement {
  /** The links that may be on the disk now. */
  from: LinkRecord[];
  /** One whose folder has gone is left out, so that the locked version loads. */
  to: LinkRecord[];
  /** Those among them that are new, so that an old copy of theirs is no last good one. */
  fresh?: LinkRecord[];
  /** The links are lifted only for a while, so synced copies are kept to be brought back. */
  keepsCopies?: boolean;
  /** Every link becomes a plain copy in node_modules, through which nothing can reach its folder. */
  isSealed?: boolean;
}

export interface Arranged {
  /** The link at each location that has one. */
  linked: Map<string, LinkRecord>;
  /** The locations that a link concerned, and that have none now. */
  lifted: string[];
  /** Whether any location loads something else than before. */
  hasChanged: boolean;
}

export async function arrangeLinks(
  project: Project,
  { from, to, fresh = [], keepsCopies, isSealed }: Arrangement,
): Promise<Arranged> {
  const { root, host } = project;
  const arranged: Arranged = { linked: new Map(), lifted: [], hasChanged: false };
  if (from.length + to.length === 0) return arranged;
  const links = to.filter(({ folder }) => hasManifest(host, folder));
  const hasNpmRun = hasNpmIndex(root);
  // Under another manager, a package that is only needed indirectly is not to appear at the top.
  const installed = installedTree(project);
  const usedElsewhere = new Set(
    links.filter(
      (link) =>
        !isLaidOutAsLocked(project) &&
        usedLocationsOf(project, installed, link).some((each) => !isTopLevel(each)),
    ),
  );

  const liftedSlots: Slot[] = [];
  for (const slot of slotsOf(project, [...from, ...to])) {
    if (slot.hasAside && isAsideOutdated(project, slot, hasNpmRun)) {
      removeLocation(root, slot.asideLocation);
      slot.hasAside = false;
    }
    if (slot.holds === 'theirs') {
      removeLocation(root, slot.spareLocation);
      continue;
    }

    if (!isLaidOutAsLocked(project)) separateNestedPackages(project, slot);
    const link = chooseLink(project, slot, links, usedElsewhere);
    if (link) {
      arranged.linked.set(slot.location, link);
      const copy = isSealed
        ? sealedCopy(project, slot)
        : link.isSynced && chooseCopy(project, link, slot.location);
      // Checked before anything has been moved.
      writablePath(root, slot.location);
      setNpmIndexAside(root);
      const hasChanged = copy
        ? await placeCopy(project, slot, link, copy, { links, isFresh: fresh.includes(link) })
        : placeSymlink(project, slot, link.folder);
      arranged.hasChanged ||= hasChanged;
    } else {
      if (slot.holds !== 'package' && linkFor(from, originalIn(project, slot))) {
        arranged.lifted.push(slot.location);
        liftedSlots.push(slot);
      }
      arranged.hasChanged = liftLink(project, slot) || arranged.hasChanged;
    }
    if (!keepsCopies) removeLocation(root, slot.spareLocation);
    if (link || slot.holds !== 'package' || linkFor(from, originalIn(project, slot))) {
      await relinkBins(project, slot.location);
    }
  }
  if (arranged.linked.size === 0) putNpmIndexBack(root);
  if (!isLaidOutAsLocked(project)) {
    await correctCommands(project, liftedSlots);
    if (arranged.hasChanged) touchLinkRecords(root);
  }
  return arranged;
}

/** Whether an install has put something else in the slot, or has uninstalled its package. */
function isAsideOutdated(
  project: Project,
  { holds, location, spareLocation }: Slot,
  hasNpmRun: boolean,
): boolean {
  const { npmLock: lock } = project;
  if (holds !== 'nothing') return holds === 'package' || holds === 'theirs';
  // When it is we who have emptied the slot, there is a spare folder.
  if (!isLaidOutAsLocked(project)) return !inspect(folderAt(project, spareLocation));
  return hasNpmRun && !!lock && !lock.entries.has(location);
}

function chooseLink(
  project: Project,
  slot: Slot,
  links: LinkRecord[],
  usedElsewhere: Set<LinkRecord>,
): LinkRecord | undefined {
  const link = linkFor(links, originalIn(project, slot));
  const hasOriginal = slot.holds === 'package' || slot.hasAside || lockedPackageAt(project, slot.location);
  return link && (hasOriginal || (isTopLevel(slot.location) && !usedElsewhere.has(link))) ? link : undefined;
}

/** The package that would be in a slot if there were no links. */
function originalIn(
  project: Project,
  { location, asideLocation, holds }: Slot,
): { name: string; version?: string } {
  return (
    lockedPackageAt(project, location) ??
    readManifest(project.host, folderAt(project, holds === 'package' ? location : asideLocation)) ?? {
      name: folderName(location),
    }
  );
}

function sealedCopy(project: Project, { location }: Slot): Copy {
  return { location, folder: folderAt(project, location), place: 'in-place', isVersioned: false };
}

/** Like the two below, it returns whether it changed anything. */
async function placeCopy(
  project: Project,
  slot: Slot,
  link: LinkRecord,
  copy: Copy,
  options: SyncOptions,
): Promise<boolean> {
  const { location, spareLocation, holds } = slot;
  const { syncCopy } = await import('../copy/sync-copy');
  if (copy.place !== 'in-place') {
    prepareCopyFolder(project, location, copy);
    const changed = await syncCopy(project, link, copy, options);
    return placeSymlink(project, slot, copy.folder) || changed.length > 0;
  }
  if (holds === 'copy') return (await syncCopy(project, link, copy, options)).length > 0;

  const folder = path.dirname(writablePath(project.root, `${spareLocation}/${SYNCED_MARKER}`));
  mkdirSync(folder, { recursive: true });
  await syncCopy(project, link, { ...copy, folder }, options);
  vacate(project, slot);
  moveLocation(project.root, spareLocation, location);
  return true;
}

function placeSymlink(project: Project, slot: Slot, target: string): boolean {
  if (slot.leadsTo === target) return false;
  vacate(project, slot);
  linkFolder(target, writablePath(project.root, slot.location));
  return true;
}

function liftLink(project: Project, slot: Slot): boolean {
  const { root } = project;
  if (slot.holds === 'package' || (slot.holds === 'nothing' && !slot.hasAside)) return false;
  setNpmIndexAside(root);
  vacate(project, slot);
  if (slot.hasAside) moveLocation(root, slot.asideLocation, slot.location);
  else removeEmptyParents(folderAt(project, slot.location));
  return true;
}

function vacate(project: Project, { holds, location, asideLocation, spareLocation }: Slot): void {
  const { root } = project;
  if (!isLaidOutAsLocked(project)) mkdirSync(writablePath(root, spareLocation), { recursive: true });
  if (holds === 'symlink') unlinkSync(writablePath(root, location));
  else if (holds === 'package') moveLocation(root, location, asideLocation);
  else if (holds === 'copy') {
    removeLocation(root, spareLocation);
    moveLocation(root, location, spareLocation);
  }
}
