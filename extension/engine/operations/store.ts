// `store status`, `store verify` and `store prune`.
import { rmSync } from 'node:fs';
import path from 'node:path';
import { buildPath } from '../../../server/model/disk/builds/notes';
import { findBuildInputs } from '../../../server/model/disk/builds/source';
import { disk } from '../../../server/model/disk/disk';
import { inLockstepHome } from '../../../server/model/disk/home';
import { loadKnownProjects } from '../../../server/model/disk/known-projects';
import { isLeased } from '../../../server/model/disk/leases';
import { installedTree } from '../../../server/model/installed/installed-tree';
import { linkRecordsOf } from '../../../server/model/installed/link-records';
import { IN_BUILDS, IN_HOME, IN_STAGE, IN_PROJECT_NOTES } from '../../../server/model/installed/stored-paths';
import { readSyncedCopy } from '../../../server/model/installed/synced-copy';
import { placementsOf } from '../../../server/model/links/placements';
import { npmLockOf } from '../../../server/model/managers/npm/npm-project';
import type { Project } from '../../../server/model/project/project';
import { inspect } from '../disk/node-modules';
import { isDryRun, refuseDryRun } from '../disk/switches';
import type { Job, Removed, StoreStatus } from '../messages';
import { findChangedFiles } from '../store/changed-files';
import { FILES, readIndex, removeEntry } from '../store/entry';
import { hashesIn, keyOf, storeFolder } from '../store/layout';

// Anything younger may belong to an install that is running.
const ABANDONED_MS = 60 * 60 * 1000;

export function storeStatus(): StoreStatus {
  const entries = allEntries();
  const stored = new Set(entries.map(keyOfEntry));
  const projects = loadKnownProjects().map((project) => ({
    root: project.root,
    packages: keysUsedBy(project).filter((key) => stored.has(key)).length,
    links: linkRecordsOf(project).links,
  }));
  return { folder: storeFolder(), packages: entries.length, bytes: sum(entries.map(sizeOf)), projects };
}

/** Removes the entries whose files are not what was unpacked. */
export function verifyStore(job: Job): Removed {
  if (isDryRun(job)) refuseDryRun();
  const entries = allEntries();
  const damaged = entries.filter((entry, done) => {
    job.emit({ kind: 'progress', message: 'Verifying', done, total: entries.length });
    const index = readIndex(entry);
    return !index || findChangedFiles(index, path.join(entry, FILES)).length > 0;
  });
  return remove(damaged, entries.length);
}

/** Removes what no known project's lock has. No project depends on the store, so none can break. */
export function pruneStore(job: Job): Removed {
  if (isDryRun(job)) refuseDryRun();
  const entries = allEntries();
  const used = new Set(loadKnownProjects().flatMap(keysUsedBy));
  for (const name of disk.files.names(storeFolder('scratch'))) {
    const folder = storeFolder('scratch', name);
    if (Date.now() - (inspect(folder)?.mtimeMs ?? 0) > ABANDONED_MS) {
      rmSync(folder, { recursive: true, force: true });
    }
  }
  removeIdleCopies();
  removeIdleStages();
  removeIdleBuilds();
  return remove(
    entries.filter((entry) => !used.has(keyOfEntry(entry))),
    entries.length,
  );
}

/** The synced copies of projects that have no links any more. */
function removeIdleCopies(): void {
  const linking = loadKnownProjects().filter((project) => linkRecordsOf(project).links.length > 0);
  const kept = new Set(linking.map(({ root }) => disk.notesFolder(root)));
  for (const key of disk.files.subfolders(inLockstepHome('projects'))) {
    const notes = inLockstepHome('projects', key);
    if (!kept.has(notes)) rmSync(path.join(notes, IN_PROJECT_NOTES.copies), { recursive: true, force: true });
  }
}

function removeIdleStages(): void {
  const used = new Set(
    loadKnownProjects().flatMap((project) => linkRecordsOf(project).links.map(({ stage }) => stage)),
  );
  for (const key of disk.files.subfolders(inLockstepHome('projects'))) {
    const stages = inLockstepHome('projects', key, IN_PROJECT_NOTES.stages);
    for (const name of disk.files.names(stages)) {
      const stage = path.join(stages, name, IN_STAGE.package);
      const isBusy = Object.values(IN_BUILDS).some((part) => isLeased(path.join(buildPath(stage), part)));
      if (!used.has(stage) && !isBusy) rmSync(path.join(stages, name), { recursive: true, force: true });
    }
  }
}

/** The good builds that no link uses, and the build notes of version 0.3. */
function removeIdleBuilds(): void {
  const used = loadKnownProjects().flatMap((project) =>
    placementsOf(project, installedTree(project)).flatMap(({ link: { stage }, placed }) => [
      stage,
      ...findBuildInputs(stage),
      // A clone that is away for now does not say what it needs.
      ...placed.flatMap((location) => Object.values(readSyncedCopy(project, location)?.siblings ?? {})),
    ]),
  );
  const kept = new Set(used.map((folder) => buildPath(folder)));
  for (const name of disk.files.names(inLockstepHome(IN_HOME.builds))) {
    const folder = inLockstepHome(IN_HOME.builds, name);
    const isBusy = Object.values(IN_BUILDS).some((part) => isLeased(path.join(folder, part)));
    if (!kept.has(folder) && !isBusy) rmSync(folder, { recursive: true, force: true });
  }
}

function remove(entries: string[], of: number): Removed {
  const ids = entries.map((entry) => readIndex(entry)?.id ?? path.basename(entry)).sort();
  const bytes = sum(entries.map(sizeOf));
  for (const entry of entries) removeEntry(entry);
  return { ids, bytes, of };
}

function allEntries(): string[] {
  return disk.files.names(storeFolder('packages')).map((name) => storeFolder('packages', name));
}

function keysUsedBy(project: Project): string[] {
  return [
    ...new Set(
      [...(npmLockOf(project)?.entries.values() ?? [])].flatMap(({ integrity }) =>
        hashesIn(integrity).map(keyOf),
      ),
    ),
  ];
}

function keyOfEntry(entry: string): string {
  return path.basename(entry).replace(/-\d+$/, '');
}

function sizeOf(entry: string): number {
  return sum(readIndex(entry)?.files.map(([, size]) => size) ?? []);
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, each) => total + each, 0);
}
