// One package in the store: its pristine files, and an index of them. An entry is built under another name and
// renamed into place, so one that exists is whole, whoever else is writing and whenever they are killed.
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import validVersion from 'semver/functions/valid';

export const FILES = 'package';
const INDEX = 'index.json';

export interface EntryIndex {
  /** `name@version`, by its own manifest. */
  id: string;
  hasInstallScripts: boolean;
  /** Parents first. */
  folders: string[];
  files: IndexedFile[];
}

export type IndexedFile = [path: string, size: number, modified: number, sha256: string];

/** Undefined when there is no such entry, or its index is damaged. */
export function readIndex(entry: string): EntryIndex | undefined {
  try {
    const index = JSON.parse(readFileSync(path.join(entry, INDEX), 'utf8')) as EntryIndex;
    return Array.isArray(index.files) && Array.isArray(index.folders) ? index : undefined;
  } catch {
    return undefined;
  }
}

/** A name beside the entries, for one that is being built or removed. */
export function scratchPath(entry: string): string {
  return path.join(entry, '../../scratch', crypto.randomUUID());
}

/**
 * Makes `scratch` the entry, unless someone else was faster. A plain rename: a copy would not be all or nothing.
 * Returns the index of the entry that is there, or undefined if the other's has been pruned again.
 */
export function sealEntry(scratch: string, entry: string, index: EntryIndex): EntryIndex | undefined {
  writeFileSync(path.join(scratch, INDEX), JSON.stringify(index));
  mkdirSync(path.dirname(entry), { recursive: true, mode: 0o700 });
  try {
    renameSync(scratch, entry);
    return index;
  } catch (error) {
    const theirs = readIndex(entry);
    if (!theirs && !/^E(NOTEMPTY|EXIST)$/.test((error as NodeJS.ErrnoException).code ?? '')) throw error;
    rmSync(scratch, { recursive: true, force: true });
    return theirs;
  }
}

export function removeEntry(entry: string): void {
  const scratch = scratchPath(entry);
  try {
    mkdirSync(path.dirname(scratch), { recursive: true, mode: 0o700 });
    renameSync(entry, scratch);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
  }
  rmSync(scratch, { recursive: true, force: true });
}

/** Whether an entry's `id` is that of a locked package. One whose manifest has no version cannot be told apart. */
export function isIdOf(id: string, { name, version }: { name: string; version?: string }): boolean {
  if (version === undefined || id === `${name}@${version}` || id.endsWith('@undefined')) return true;
  // A registry lists 1.0.0 for a manifest that says v1.0.0.
  const own = validVersion(id.slice(name.length + 1), { loose: true });
  return id.startsWith(`${name}@`) && own !== null && own === validVersion(version, { loose: true });
}
