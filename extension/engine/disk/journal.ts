// What a running install has changed in node_modules. Each batch of changes is written down before it is made, and what
// is replaced is only moved away, so the same undo serves after an error and after `kill -9`.
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { disk } from '../../../server/model/disk/disk';
import { OWN_FOLDER } from '../../../server/model/installed/own-files';
import { childLocation, ownerFolderOf } from '../../../server/model/package';
import { asObject, asString } from '../../../server/model/text/json';
import { readStoredJson } from '../../../server/model/text/stored-json';
import { move, remove } from './move';
import { inspect, writablePath } from './node-modules';
import { writeState } from './state-file';

const JOURNAL = `node_modules/${OWN_FOLDER}/journal.json`;
const VERSION = 1;

/** With `movedTo`, what was at the location has been retired there. Without, the location is new. */
interface Change {
  location: string;
  movedTo?: string;
  /** Only the files of the package at the location are new, and not the folder or the packages nested in it. */
  isRefilled?: boolean;
}

export class Journal {
  private readonly batches: Change[][] = [];
  private readonly spareFolders = new Set<string>();
  private spareCount = 0;

  constructor(private readonly root: string) {}

  /** Moves these out of the way, in order. */
  retire(locations: string[]): void {
    const present = locations.filter((location) => inspect(writablePath(this.root, location)));
    const batch = present.map((location) => ({ location, movedTo: this.spareLocationFor(location) }));
    this.record(batch);
    for (const { location, movedTo } of batch) moveBetween(this.root, location, movedTo);
  }

  /** Call it before making these, and the folders on the way to them. */
  willMake(locations: string[], refilled: string[] = []): void {
    if (locations.length + refilled.length === 0) return;
    // The journal's own folder is not something to undo.
    mkdirSync(path.dirname(writablePath(this.root, JOURNAL)), { recursive: true });
    const isPresent = new Map<string, boolean>();
    const outermostNew = (location: string): string => {
      const parent = path.posix.dirname(location);
      if (!`/${parent}/`.includes('/node_modules/')) return location;
      if (!isPresent.has(parent)) isPresent.set(parent, !!inspect(path.join(this.root, parent)));
      return isPresent.get(parent) ? location : outermostNew(parent);
    };
    this.record([
      ...[...new Set(locations.map(outermostNew))].map((location) => ({ location })),
      ...refilled.map((location) => ({ location, isRefilled: true })),
    ]);
  }

  /** A place on the same disk as `location`, which goes when the install has ended. */
  spareLocationFor(location: string): string {
    const folder = spareFolderOf(ownerFolderOf(location));
    this.spareFolders.add(folder);
    return `${folder}/${this.spareCount++}`;
  }

  undo(): void {
    undo(this.root, this.batches);
  }

  /** From here on nothing can be undone. Returns the locations that hold what was replaced. */
  close(): string[] {
    writeState(this.root, JOURNAL, {});
    return [...this.spareFolders];
  }

  private record(batch: Change[]): void {
    if (batch.length === 0) return;
    write(this.root, [...this.batches, batch]);
    this.batches.push(batch);
  }
}

/** Returns whether there was an install to undo. */
export function undoInterruptedInstall(root: string): boolean {
  const { batches } = readStoredJson(disk, path.join(root, JOURNAL));
  if (!Array.isArray(batches)) return false;
  const readChange = (value: unknown): Change | [] => {
    const { location, movedTo, isRefilled } = asObject(value);
    if (typeof location !== 'string') return [];
    return { location, movedTo: asString(movedTo), isRefilled: isRefilled === true };
  };
  undo(
    root,
    batches.map((batch) => (Array.isArray(batch) ? batch.flatMap(readChange) : [])),
  );
  return true;
}

/** Where the packages that an install has replaced wait, for the root or a workspace. */
export function spareFolderOf(owner: string): string {
  return childLocation(owner, `${OWN_FOLDER}/previous`);
}

/** The locations of a package's own files and folders: all but the packages that are nested in it. */
export function contentsOf(root: string, location: string): string[] {
  const names = disk.files.names(path.join(root, location));
  return names.filter((name) => name !== 'node_modules').map((name) => `${location}/${name}`);
}

/** A batch leaves the journal before the one under it is undone, so this too may be interrupted and run again. */
function undo(root: string, batches: Change[][]): void {
  while (batches.length > 0) {
    for (const { location, movedTo, isRefilled } of batches.pop()?.toReversed() ?? []) {
      if (movedTo !== undefined && !inspect(writablePath(root, movedTo))) continue;
      for (const made of isRefilled ? contentsOf(root, location) : [location]) {
        remove(writablePath(root, made));
      }
      if (movedTo !== undefined) moveBetween(root, movedTo, location);
    }
    write(root, batches);
  }
}

function moveBetween(root: string, from: string, to: string): void {
  const destination = writablePath(root, to);
  mkdirSync(path.dirname(destination), { recursive: true });
  move(writablePath(root, from), destination);
}

function write(root: string, batches: Change[][]): void {
  writeState(root, JOURNAL, batches.length > 0 ? { version: VERSION, batches } : {});
}
