// The engine's JSON files: inside node_modules, and under LOCKSTEP_HOME.
import { accessSync, constants, mkdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { disk } from '../../../server/model/disk/disk';
import type { JsonObject } from '../../../server/model/text/json';
import { readStoredList } from '../../../server/model/text/stored-json';
import { EngineError } from '../messages';
import { isUnwritable, writeWhole } from './move';
import { inspect, removeEmptyParents, unnoticedByNpm, writablePath } from './node-modules';

/** Writes whole or not at all. An empty object deletes the file. */
export function writeState(root: string, location: string, json: JsonObject): void {
  const isEmpty = Object.keys(json).length === 0;
  if (isEmpty && !inspect(path.join(root, location))) return;

  const file = writablePath(root, location);
  unnoticedByNpm(root, () => {
    // The atomic writer would follow a symlink.
    if (isEmpty || inspect(file)?.isSymbolicLink()) rmSync(file);
    if (isEmpty) return removeEmptyParents(file);
    mkdirSync(path.dirname(file), { recursive: true });
    writeIfChanged(file, json);
  });
}

export function writeList(root: string, location: string, items: string[]): void {
  writeState(root, location, items.length > 0 ? { items } : {});
}

export function readList(root: string, location: string): string[] {
  return readStoredList(disk, path.join(root, location));
}

/** For a file under LOCKSTEP_HOME. Undefined deletes it. */
export function writeNote(file: string, json: JsonObject | undefined): void {
  if (!json) return rmSync(file, { force: true });
  makePrivateFolder(path.dirname(file));
  writeIfChanged(file, json);
}

/** For a note that only saves time or space later, and so is no reason to fail: the home may be read-only. */
export function writeNoteIfPossible(file: string, json: JsonObject): void {
  try {
    writeNote(file, json);
  } catch {
    // It is tried again by the next install.
  }
}

export function makePrivateFolder(folder: string): void {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
}

/** `wanted`, made if need be. Where that cannot be written, as in a read-only home, the user's `name` among the temporary files. */
export function writableFolder(wanted: string, name: string): string {
  try {
    makePrivateFolder(wanted);
    accessSync(wanted, constants.W_OK);
    return wanted;
  } catch (error) {
    if (!isUnwritable(error)) throw error;
  }
  const user = process.getuid?.();
  const folder = path.join(tmpdir(), `lockstep-${name}-${user ?? 'user'}`);
  makePrivateFolder(folder);
  if (user === undefined || inspect(folder)?.uid === user) return folder;
  const message = `${wanted} cannot be written, and ${folder} belongs to another user. Set TMPDIR to a folder of your own.`;
  throw new EngineError({ code: 'EACCES', message });
}

/** Only link records wait for the disk. Everything else can be made again. */
function writeIfChanged(file: string, json: JsonObject): void {
  const text = `${JSON.stringify(json, null, 2)}\n`;
  if (disk.files.read(file, Infinity)?.text !== text) writeWhole(file, text, { fsync: 'links' in json });
}
