// The engine's JSON files inside node_modules.
import { mkdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { sync as writeFileAtomic } from 'write-file-atomic';
import { disk } from '../../server/model/disk';
import { parseJson, type JsonObject } from '../../server/model/json';
import { inspect, removeEmptyParents, writablePath } from './node-modules';

/** Writes whole or not at all. An empty object deletes the file. */
export function writeState(root: string, location: string, json: JsonObject): void {
  const isEmpty = Object.keys(json).length === 0;
  if (isEmpty && !inspect(path.join(root, location))) return;

  const file = writablePath(root, location);
  // The atomic writer would follow a symlink.
  if (isEmpty || inspect(file)?.isSymbolicLink()) rmSync(file);
  if (isEmpty) return removeEmptyParents(file);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileAtomic(file, `${JSON.stringify(json, null, 2)}\n`);
}

export function writeList(root: string, location: string, items: string[]): void {
  writeState(root, location, items.length > 0 ? { items } : {});
}

/** Empty when the file is absent or damaged. */
export function readList(root: string, location: string): string[] {
  const file = disk.files.read(path.join(root, location), 50 * 1024 * 1024);
  const items = file && parseJson(file).value.items;
  return Array.isArray(items) ? items.filter((item) => typeof item === 'string') : [];
}
