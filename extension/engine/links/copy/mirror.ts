// Copies files into a folder of ours. It writes only what differs, and never through a symlink.
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { move } from '../../disk/move';
import { inspect } from '../../disk/node-modules';

/** Where to read a file, or else its text. */
export type Original = { source: string; isCommand?: boolean } | { text: string };

const UNFINISHED = '.lockstep-unfinished';

/** `files` is by path within `folder`. Returns the paths that it wrote. One whose source has vanished is skipped. */
export function copyChangedFiles(folder: string, files: Map<string, Original>): string[] {
  const madeFolders = new Set(['.']);
  const makeFolder = (relative: string): void => {
    if (madeFolders.has(relative)) return;
    makeFolder(path.posix.dirname(relative));
    const inner = path.join(folder, relative);
    if (!inspect(inner)?.isDirectory()) {
      rmSync(inner, { force: true });
      mkdirSync(inner);
    }
    madeFolders.add(relative);
  };

  const written: string[] = [];
  for (const [relative, given] of files) {
    const original = readOriginal(given);
    if (!original) continue;
    makeFolder(path.posix.dirname(relative));
    const file = path.join(folder, relative);
    const mode = original.isExecutable ? 0o755 : 0o644;
    const stats = inspect(file);
    if (
      stats?.isFile() &&
      stats.size === original.bytes.length &&
      readFileSync(file).equals(original.bytes)
    ) {
      if (process.platform !== 'win32' && (stats.mode ^ mode) & 0o100) chmodSync(file, mode);
      continue;
    }
    // By a rename, so that a dev server never reads half a file.
    const unfinished = path.join(folder, UNFINISHED);
    rmSync(unfinished, { force: true });
    writeFileSync(unfinished, original.bytes, { mode });
    if (stats?.isDirectory()) rmSync(file, { recursive: true });
    move(unfinished, file);
    written.push(relative);
  }
  return written;
}

/** On a disk that ignores case, `button.js` would pass for a renamed `Button.js`, and then be removed as a stranger. */
export function removeOtherSpellings(folder: string, files: string[]): void {
  const wanted = new Set(files);
  for (const file of wanted) wanted.add(path.posix.dirname(file));
  const folded = new Set([...wanted].map((each) => each.toLowerCase()));
  const folders = [''];
  for (const below of folders) {
    for (const entry of readdirSync(path.join(folder, below), { withFileTypes: true })) {
      const relative = path.posix.join(below, entry.name);
      if (wanted.has(relative) && entry.isDirectory()) folders.push(relative);
      else if (!wanted.has(relative) && folded.has(relative.toLowerCase())) {
        rmSync(path.join(folder, relative), { recursive: true });
      }
    }
  }
}

/** Removes everything but the given paths, which may be folders. Returns the files that it removed. */
export function removeOtherFiles(folder: string, kept: Set<string>, below = ''): string[] {
  return readdirSync(path.join(folder, below), { withFileTypes: true }).flatMap((entry) => {
    const relative = path.posix.join(below, entry.name);
    if (kept.has(relative)) return [];
    const removed = entry.isDirectory() ? removeOtherFiles(folder, kept, relative) : [relative];
    const file = path.join(folder, relative);
    if (!entry.isDirectory() || readdirSync(file).length === 0) rmSync(file, { recursive: true });
    return removed;
  });
}

/** The regular files of an installed package, without the packages that are nested in it. */
export function listInstalledFiles(folder: string, below = ''): string[] {
  return readdirSync(path.join(folder, below), { withFileTypes: true }).flatMap((entry) => {
    const relative = path.posix.join(below, entry.name);
    if (entry.isDirectory()) return relative === 'node_modules' ? [] : listInstalledFiles(folder, relative);
    return entry.isFile() ? [relative] : [];
  });
}

function readOriginal(original: Original): { bytes: Buffer; isExecutable: boolean } | undefined {
  if ('text' in original) return { bytes: Buffer.from(original.text), isExecutable: false };
  const { source, isCommand = false } = original;
  try {
    const stats = inspect(source);
    return stats?.isFile()
      ? { bytes: readFileSync(source), isExecutable: isCommand || (stats.mode & 0o100) !== 0 }
      : undefined;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}
