// Unpacks a tarball by npm's rules: only regular files, without the top folder, and never outside the destination.
import { createHash } from 'node:crypto';
import { closeSync, fstatSync, unlinkSync, mkdirSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { ReadEntry } from 'tar/read-entry';
import { badArchive, readArchive } from './archive';
import type { EntryIndex, IndexedFile } from './entry';

const MAX_UNPACKED_GB = 4;
const MAX_MANIFEST_BYTES = 5 * 1024 * 1024;
const REGULAR_FILE = /^(|Old|Contiguous)File$/;

/** `folder` has to be empty or absent. `umask` is npm's setting, on top of the process's. */
export function unpack(tarball: string, folder: string, umask: number): EntryIndex {
  const folders = new Set(['']);
  const files = new Map<string, IndexedFile>();
  const ownIgnoreFiles = new Set<string>();
  let bytes = 0;
  let open: number | undefined;

  const makeFolder = (relative: string): void => {
    if (folders.has(relative)) return;
    makeFolder(parentOf(relative));
    // Recursive, for a disk that takes `Lib` and `lib` for one folder.
    mkdirSync(`${folder}/${relative}`, { recursive: true, mode: 0o777 & ~umask });
    folders.add(relative);
  };
  const write = (entry: ReadEntry, relative: string): void => {
    bytes += entry.size;
    if (bytes > MAX_UNPACKED_GB * 2 ** 30) throw badArchive(`it unpacks to more than ${MAX_UNPACKED_GB} GB`);
    makeFolder(parentOf(relative));
    const mode = (((entry.mode ?? 0) | 0o666) & ~umask) | 0o600;
    const descriptor = (open = create(`${folder}/${relative}`, mode, entry.type === 'File', () =>
      forget(files, relative),
    ));
    const hash = createHash('sha256');
    entry.on('end', () => {
      const { size, mtimeMs } = fstatSync(descriptor);
      closeSync(descriptor);
      open = undefined;
      files.set(relative, [relative, size, mtimeMs, hash.digest('base64')]);
    });
    entry.on('data', (chunk: Buffer) => {
      hash.update(chunk);
      writeFileSync(descriptor, chunk);
    });
  };

  mkdirSync(folder, { recursive: true });
  try {
    readArchive(tarball, (entry) => {
      const relative = REGULAR_FILE.test(entry.type) && placeOf(entry.path, ownIgnoreFiles);
      if (relative) write(entry, relative);
      else entry.resume();
    });
  } catch (error) {
    const { code = '', path: file = '' } = error as NodeJS.ErrnoException;
    if (!/^E(EXIST|ISDIR|NOTDIR|NAMETOOLONG|RR_INVALID_ARG_VALUE)$/.test(code)) throw error;
    throw badArchive(
      `it holds a file that cannot be made (${code}): ${file.slice(folder.length + 1, folder.length + 200)}`,
    );
  } finally {
    if (open !== undefined) closeSync(open);
  }
  return { ...describe(folder, files), folders: [...folders], files: [...files.values()] };
}

/** Where in the package an entry goes. Undefined leaves it out. */
function placeOf(name: string, ownIgnoreFiles: Set<string>): string | undefined {
  const isWindows = process.platform === 'win32';
  // npm publishes no .gitignore, so it takes one that it finds for an .npmignore.
  const renamed = name.replace(/(^|\/)\.gitignore$/, '$1.npmignore');
  if (renamed !== name && ownIgnoreFiles.has(renamed)) return undefined;
  if (renamed === name && name.endsWith('.npmignore')) ownIgnoreFiles.add(name);

  let inner = renamed.split('/').slice(1).join('/');
  for (let root; (root = inner[0] === '/' ? '/' : path.win32.parse(inner).root);) {
    inner = inner.slice(root.length);
  }
  if (inner.split(/[/\\]/).includes('..')) return undefined;
  const relative = inner
    .split('/')
    .filter((part) => part !== '' && part !== '.')
    .join('/');
  // Windows has no such characters in names, so they move to a private range, as in npm.
  const encode = (character: string): string => String.fromCharCode(0xf000 + character.charCodeAt(0));
  return (isWindows ? relative.replace(/[|<>?:]/g, encode) : relative) || undefined;
}

/** Of two entries with one name, the later counts. As under npm, a plain file keeps the mode of the earlier. */
function create(file: string, mode: number, keepsMode: boolean, didReplace: () => void): number {
  try {
    return openSync(file, 'wx', mode);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    if (!keepsMode) unlinkSync(file);
    didReplace();
    return openSync(file, 'w', mode);
  }
}

/** On a disk that ignores case, the file that was replaced may have been spelled differently. */
function forget(files: Map<string, IndexedFile>, relative: string): void {
  const earlier = files.has(relative)
    ? relative
    : [...files.keys()].find((each) => each.toLowerCase() === relative.toLowerCase());
  files.delete(earlier ?? relative);
}

function parentOf(relative: string): string {
  return relative.slice(0, Math.max(relative.lastIndexOf('/'), 0));
}

function describe(
  folder: string,
  files: Map<string, IndexedFile>,
): Pick<EntryIndex, 'id' | 'hasInstallScripts'> {
  let manifest: { name?: string; version?: string; scripts?: Record<string, string> } | null = null;
  try {
    if ((files.get('package.json')?.[1] ?? Infinity) <= MAX_MANIFEST_BYTES) {
      manifest = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8').replace(/^\uFEFF/, '')) as object;
    }
  } catch {
    // It is installed all the same, as npm would.
  }
  const { name, version, scripts } = manifest ?? {};
  const hasScript = Boolean(scripts?.preinstall ?? scripts?.install ?? scripts?.postinstall);
  return {
    id: `${name}@${version}`,
    hasInstallScripts: hasScript || [...files.keys()].some((file) => file.endsWith('.gyp')),
  };
}
