// The guard on the engine's own writes: they stay inside one of the project's node_modules folders, and never pass
// through a symlink there.
import { lstatSync, lutimesSync, mkdirSync, rmdirSync, symlinkSync, type Stats } from 'node:fs';
import path from 'node:path';
import { disk } from '../../../server/model/disk/disk';
import { relativePath } from '../../../server/model/host';
import { isInNodeModules, isOutsideRoot, isOwnFolder, ownerFolderOf } from '../../../server/model/package';
import { EngineError } from '../messages';
import { move, remove } from './move';

const UNSAFE_SEGMENT = /^\.{0,2}$|[\\:]/;

/** The path of a location, which may itself be a symlink. Throws if it is not safe to change. */
export function writablePath(root: string, location: string): string {
  if (!isInNodeModules(`${location}/`)) {
    throw unsafePath(`${location} is not inside this project's node_modules.`);
  }
  return pathBelow(root, withRealOwner(root, location));
}

/**
 * `writablePath` for a run of changes with no pause between them, in which the way to each folder is looked at once.
 * With `makesFolders`, a location's folder is made too.
 */
export function writablePaths(root: string, { makesFolders = false } = {}): (location: string) => string {
  const folders = new Map<string, string>();
  return (location) => {
    const end = location.lastIndexOf('/') + 1;
    const [parent, name] = [location.slice(0, end), location.slice(end)];
    const known = folders.get(parent);
    if (known !== undefined && !UNSAFE_SEGMENT.test(name)) return known + path.sep + name;
    const file = writablePath(root, location);
    if (makesFolders) mkdirSync(path.dirname(file), { recursive: true });
    if (isInNodeModules(parent)) folders.set(parent, path.dirname(file));
    return file;
  };
}

/** What a relative symlink at this location starts from. */
export function realFolderOf(root: string, location: string): string {
  return path.resolve(root, withRealOwner(root, location));
}

/** Only an owner that leads to a folder of the project is followed. */
function withRealOwner(root: string, location: string): string {
  const owner = ownerFolderOf(location);
  const real = owner === '' || isOutsideRoot(owner) ? '' : realOwnerOf(root, owner);
  return real !== '' && isOwnFolder(real) ? real + location.slice(owner.length) : location;
}

/** A workspace or a local dependency may be a symlink to another folder. */
export function realOwnerOf(root: string, owner: string): string {
  const real = disk.files.realPath(path.join(root, owner));
  return real === undefined ? owner : relativePath(disk.platform, root, real);
}

/** The same guard, for the synced copies that are kept outside node_modules. */
export function pathBelow(base: string, relative: string): string {
  const segments = relative.split('/');
  if (segments.some((segment) => UNSAFE_SEGMENT.test(segment))) {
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

export function moveWithin(root: string, from: string, to: string): ReturnType<typeof move> {
  const destination = writablePath(root, to);
  mkdirSync(path.dirname(destination), { recursive: true });
  return move(writablePath(root, from), destination);
}

/** Also removes the folders that it leaves empty. */
export function moveLocation(root: string, from: string, to: string): void {
  moveWithin(root, from, to);
  removeEmptyParents(writablePath(root, from));
}

/** The locations of a package's own files and folders: all but the packages that are nested in it. */
export function contentsOf(root: string, location: string): string[] {
  const names = disk.files.names(path.join(root, location));
  return names.filter((name) => name !== 'node_modules').map((name) => `${location}/${name}`);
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
