// The guard on the engine's own writes: they stay inside a node_modules folder and never pass through a symlink.
import { lstatSync, lutimesSync, mkdirSync, rmdirSync, symlinkSync, type Stats } from 'node:fs';
import path from 'node:path';
import { isInNodeModules } from '../../../server/model/package';
import { EngineError } from '../messages';
import { move, remove } from './move';

/** The path of a location, which may itself be a symlink. Throws if it is not safe to change. */
export function writablePath(root: string, location: string): string {
  if (!isInNodeModules(`${location}/`)) {
    throw unsafePath(`${location} is not inside this project's node_modules.`);
  }
  return pathBelow(root, location);
}

/** The same guard, for the synced copies that are kept outside node_modules. */
export function pathBelow(base: string, relative: string): string {
  const segments = relative.split('/');
  if (segments.some((segment) => /^\.{0,2}$|[\\:]/.test(segment))) {
    throw unsafePath(`${relative} is not inside this project's node_modules.`);
  }
  let folder = base;
  for (const segment of segments.slice(0, -1)) {
    folder = path.join(folder, segment);
    if (inspect(folder)?.isSymbolicLink()) {
      throw unsafePath(
        `${folder} is a symlink, and Lockstep never writes through one. Make it a real folder.`,
      );
    }
  }
  return path.join(base, ...segments);
}

function unsafePath(message: string): EngineError {
  return new EngineError({ code: 'EUNSAFEPATH', message });
}

/** Does not follow a symlink. */
export function inspect(file: string): Stats | undefined {
  try {
    return lstatSync(file, { throwIfNoEntry: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** After `file` has gone: removes the folders that held nothing else, up to and including its node_modules. */
export function removeEmptyParents(file: string, keepsNodeModules = false): void {
  for (let folder = path.dirname(file); ; folder = path.dirname(folder)) {
    if (keepsNodeModules && path.basename(folder) === 'node_modules') return;
    try {
      rmdirSync(folder);
    } catch {
      return;
    }
    if (path.basename(folder) === 'node_modules') return;
  }
}

export function moveLocation(root: string, from: string, to: string): void {
  const [source, destination] = [writablePath(root, from), writablePath(root, to)];
  mkdirSync(path.dirname(destination), { recursive: true });
  move(source, destination);
  removeEmptyParents(source);
}

/** Takes a symlink, never what it leads to. */
export function removeLocation(root: string, location: string, { keepsNodeModules = false } = {}): void {
  if (!inspect(path.join(root, location))) return;
  const file = writablePath(root, location);
  remove(file);
  removeEmptyParents(file, keepsNodeModules);
}

/**
 * For changes to our own files in node_modules. npm distrusts its index once that folder is more than 10 ms newer, and
 * then makes a new lock without integrity, so the folder gets its time back.
 */
export function unnoticedByNpm(root: string, change: () => void): void {
  const nodeModules = path.join(root, 'node_modules');
  const before = inspect(nodeModules);
  change();
  if (!before || inspect(nodeModules)?.mtimeMs === before.mtimeMs) return;
  try {
    lutimesSync(nodeModules, before.atimeMs / 1000, before.mtimeMs / 1000);
  } catch {
    // It has gone, or belongs to another user. npm then reads the packages themselves.
  }
}

/** `spelledFrom` is where the symlink will be in the end, if it is made elsewhere. */
export function linkFolder(target: string, symlink: string, spelledFrom = symlink): void {
  mkdirSync(path.dirname(symlink), { recursive: true });
  // A junction needs no privilege on Windows, but cannot be relative.
  const spelled = process.platform === 'win32' ? target : path.relative(path.dirname(spelledFrom), target);
  symlinkSync(spelled || '.', symlink, 'junction');
}
