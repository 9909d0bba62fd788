import { readdirSync, readFileSync, realpathSync, statSync, type Stats } from 'node:fs';
import { homedir } from 'node:os';
import nodePath from 'node:path';
import type { Host, TextFile } from './host';

/** The real file system, on the system we are running on. */
export const disk: Host = {
  platform: { isWindows: process.platform === 'win32', path: nodePath, home: homedir() },
  files: {
    read,
    kind(path) {
      const stats = stat(path);
      return stats && (stats.isDirectory() ? 'folder' : 'file');
    },
    realPath: (path) => attempt(() => realpathSync.native(path)),
    subfolders: (path) =>
      (attempt(() => readdirSync(path, { withFileTypes: true })) ?? [])
        .filter((entry) => entry.isDirectory() || entry.isSymbolicLink())
        .map((entry) => entry.name),
  },
};

// Small files are cheaper to read again than to keep: there is one for every installed package.
const CACHED_FROM_BYTES = 64 * 1024;
const largeFiles = new Map<string, { stamp: string; file: TextFile }>();

function read(path: string, maxBytes: number): TextFile | undefined {
  const stats = stat(path);
  const stamp = stats && `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
  const cached = largeFiles.get(path);
  if (cached && cached.stamp === stamp) return cached.file;
  largeFiles.delete(path);

  if (!stamp || !stats.isFile()) return undefined;
  if (stats.size > maxBytes) {
    return { path, text: '', unreadable: `is larger than the limit of ${maxBytes / 1024 / 1024} MB` };
  }
  try {
    const file = decode(path, readFileSync(path));
    if (stats.size >= CACHED_FROM_BYTES) largeFiles.set(path, { stamp, file });
    return file;
  } catch (error) {
    return { path, text: '', unreadable: `cannot be read (${(error as NodeJS.ErrnoException).code})` };
  }
}

function decode(path: string, bytes: Buffer): TextFile {
  const start = bytes.subarray(0, 2).toString('hex');
  const isWide = start === 'fffe' || start === 'feff' || start === '7b00' || start === '007b';
  if (isWide)
    return { path, text: '', unreadable: 'is saved as UTF-16, which npm cannot read. Save it as UTF-8' };
  const hasByteOrderMark = bytes.subarray(0, 3).toString('hex') === 'efbbbf';
  return { path, text: bytes.toString('utf8', hasByteOrderMark ? 3 : 0) };
}

function stat(path: string): Stats | undefined {
  return attempt(() => statSync(path, { throwIfNoEntry: false }));
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
