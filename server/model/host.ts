// Everything the model knows about the outside world. No method throws.
import type { PlatformPath } from 'node:path';

export interface Host {
  files: Files;
  platform: Platform;
  /** Where Lockstep keeps what it knows of the project at a root, out of npm's reach. */
  notesFolder(root: string): string;
  /** The Node that a `node` command runs in a folder. This runs the command, so it is not for untrusted folders. */
  nodeBehind?(command: string, folder: string): string | undefined;
  /** A `Standing` for a `CopyQuery`, from the last look at those folders. Undefined before the first. */
  judgeCopies?(query: object): object | undefined;
}

export interface Platform {
  isWindows: boolean;
  path: PlatformPath;
  home: string;
  env: Record<string, string | undefined>;
}

export interface Files {
  /** Parses are cached by the identity of the result, so return the same object while a file is unchanged. */
  read(path: string, maxBytes: number): TextFile | undefined;
  /** For a file that is not text. Undefined when it is absent, too large or unreadable. Cached as `read` is. */
  bytes(path: string, maxBytes: number): Uint8Array | undefined;
  tarball(path: string, maxBytes: number): Tarball | 'too-large' | undefined;
  /** Follows symlinks. */
  kind(path: string): 'file' | 'folder' | undefined;
  realPath(path: string): string | undefined;
  /** Tells a folder from one that was later made at the same path. */
  identity: (path: string) => string | undefined;
  /** Everything in a folder, spelled as on the disk. */
  names(path: string): readonly string[];
  /** The names of the folders and symlinks in a folder. */
  subfolders(path: string): readonly string[];
  /** The names of the folders in a folder that are not symlinks. */
  realSubfolders(path: string): string[];
}

export interface TextFile {
  path: string;
  /** Without a byte-order mark. Empty when the file is unreadable. */
  text: string;
  hasByteOrderMark?: boolean;
  /** Why the file cannot be read, to follow its name in a sentence. */
  unreadable?: string;
}

export const MAX_TARBALL_BYTES = 200 * 1024 * 1024;

export interface Tarball {
  /** Whether it is an archive with a manifest in its top folder. */
  isPackage: boolean;
  /** In the form of a lock's `integrity`. */
  digests: string[];
}

export function sizeProblem(maxBytes: number): string {
  return `is larger than the limit of ${maxBytes / 1024 / 1024} MB`;
}

/** There is a manifest for every installed package: too many to keep. npm's own is asked for at every keystroke. */
export function isWorthKeeping(path: string): boolean {
  return !path.includes('node_modules') || /node_modules.npm.package\.json$/.test(path);
}

export function realPathOrSame(host: Host, path: string): string {
  return host.files.realPath(path) ?? path;
}

/** With forward slashes. Absolute when there is no relative path, as between Windows drives. */
export function relativePath(platform: Platform, from: string, to: string): string {
  return platform.path.relative(from, to).replaceAll(platform.path.sep, '/');
}

/** A folder counts as inside itself. */
export function isInside(platform: Platform, folder: string, path: string): boolean {
  const relative = relativePath(platform, folder, path);
  return relative !== '..' && !relative.startsWith('../') && !platform.path.isAbsolute(relative);
}

/** The folder, then each of its parents. */
export function* foldersUpFrom(platform: Platform, start: string): Generator<string> {
  for (let folder = start; ; folder = platform.path.dirname(folder)) {
    yield folder;
    if (folder === platform.path.dirname(folder)) return;
  }
}
