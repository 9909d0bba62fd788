// Makes node_modules agree with a set of development links. A link moves the real package aside, into the
// same node_modules, so undoing it is a rename. Every step can be read back from the disk: after a crash
// at any point, running this again finishes the job. What is already right is not touched.
import { mkdirSync, unlinkSync } from 'node:fs';
import path from 'node:path';
import { readNote } from '../../../../server/model/disk/builds/notes';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { SYNCED_MARKER } from '../../../../server/model/installed/stored-paths';
import { hasManifest } from '../../../../server/model/manifests/manifest';
import { folderAt, type Project } from '../../../../server/model/project/project';
import {
  inspect,
  linkFolder,
  moveLocation,
  removeEmptyParents,
  removeLocation,
  writablePath,
} from '../../disk/node-modules';
import { putNpmIndexBack, setNpmIndexAside } from '../../disk/npm-index';
import { describeFailure } from '../../failure';
import type { Job } from '../../messages';
import { prepareCopyFolder, type Copy } from '../copy/copy-folders';
import type { SyncOptions } from '../copy/sync-copy';
import { linkerOf } from '../linkers/linker';
import { planSlots, type Step } from './plan';
import { surveySlots, type Slot } from './slots';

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
  /** The slots that a link concerned, and that have none now. */
  lifted: Slot[];
  /** Whether any location loads something else than before. */
  hasChanged: boolean;
}

export async function arrangeLinks(job: Job, project: Project, given: Arrangement): Promise<Arranged> {
  const arranged: Arranged = { linked: new Map(), lifted: [], hasChanged: false };
  if (given.from.length + given.to.length === 0) return arranged;
  const arrangement = { ...given, to: given.to.filter(({ folder }) => hasManifest(project.host, folder)) };
  const unready = await findUnready(job, arrangement.to);

  for (let mayHaveMore = true; mayHaveMore;) {
    const steps = planSlots(project, surveySlots(project, [...given.from, ...given.to]), arrangement);
    for (const step of steps) {
      if (step.link && unready.includes(step.link)) arranged.linked.set(step.slot.location, step.link);
      else await applyStep(job, project, step, arrangement, arranged);
    }
    // A package that has come back may have others nested in it, which a link is for too.
    mayHaveMore = steps.some(
      ({ link, slot }) =>
        !link && slot.hasAside && inspect(folderAt(project, `${slot.location}/node_modules`)),
    );
  }
  if (arranged.linked.size === 0) putNpmIndexBack(project.root);
  await linkerOf(project).afterChanging?.(project, arranged);
  return arranged;
}

/** Takes the folders' newest output. Where that cannot be kept, a link without an earlier good build stays as it is. */
async function findUnready(job: Job, links: LinkRecord[]): Promise<LinkRecord[]> {
  const synced = links.filter(({ isSynced }) => isSynced);
  if (synced.length === 0) return [];
  try {
    // Links also go back in place after a cancel.
    await (
      await import('../building/once')
    ).takeOutputs({ ...job, signal: new AbortController().signal }, links);
    return [];
  } catch (error) {
    job.emit({ kind: 'warning', message: describeFailure(error).message });
    return synced.filter(({ stage }) => !readNote(stage).good);
  }
}

async function applyStep(
  job: Job,
  project: Project,
  { slot, dropsAside, link, copy, wasWanted }: Step,
  { to: links, fresh = [], keepsCopies }: Arrangement,
  arranged: Arranged,
): Promise<void> {
  const { root } = project;
  const linker = linkerOf(project);
  if (dropsAside) removeLocation(root, slot.asideLocation);
  if (slot.holds === 'theirs') return removeLocation(root, slot.spareLocation);

  linker.beforeChanging?.(project, slot);
  let hasChanged: boolean;
  if (link) {
    arranged.linked.set(slot.location, link);
    // Checked before anything has been moved.
    writablePath(root, slot.location);
    setNpmIndexAside(root);
    hasChanged = copy
      ? await placeCopy(job, project, slot, link, copy, { links, isFresh: fresh.includes(link) })
      : placeSymlink(project, slot, link.folder);
  } else {
    if (slot.holds !== 'package' && wasWanted) arranged.lifted.push(slot);
    hasChanged = liftLink(project, slot);
  }
  arranged.hasChanged ||= hasChanged;
  if (!keepsCopies) removeLocation(root, slot.spareLocation);
  if (link || slot.holds !== 'package' || wasWanted) await linker.linkCommands(project, slot.location, link);
}

/** Like the two below, it returns whether it changed anything. */
async function placeCopy(
  job: Job,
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
    const changed = await syncCopy(job, project, link, copy, options);
    return placeSymlink(project, slot, copy.folder) || changed.length > 0;
  }
  if (holds === 'copy') return (await syncCopy(job, project, link, copy, options)).length > 0;

  const folder = path.dirname(writablePath(project.root, `${spareLocation}/${SYNCED_MARKER}`));
  mkdirSync(folder, { recursive: true });
  await syncCopy(job, project, link, { ...copy, folder }, options);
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

function vacate(project: Project, slot: Slot): void {
  const { root } = project;
  const { holds, location, asideLocation, spareLocation } = slot;
  linkerOf(project).beforeEmptying?.(project, slot);
  if (holds === 'symlink') unlinkSync(writablePath(root, location));
  else if (holds === 'package') moveLocation(root, location, asideLocation);
  else if (holds === 'copy') {
    removeLocation(root, spareLocation);
    moveLocation(root, location, spareLocation);
  }
}
