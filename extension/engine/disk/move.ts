// Moves and whole-file writes in a project, on disks where a plain rename is not always possible.
import {
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import path from 'node:path';

export interface Contents {
  bytes: Buffer;
  mode: number;
}

/** On Windows, a virus scanner or an indexer holds new files for a moment. */
const PAUSES_MS = process.platform === 'win32' ? [20, 100, 400, 1000] : [];

/** The destination appears whole or not at all, even where it has to be copied: out of a Docker layer, or to a volume. */
export function move(source: string, destination: string): 'renamed' | 'copied' {
  try {
    patiently(() => renameSync(source, destination));
    return 'renamed';
  } catch (error) {
    if (!hasCode(error, /^E(XDEV|PERM)$/)) throw error;
  }
  const copy = path.join(path.dirname(destination), `.${path.basename(destination)}.lockstep-moving`);
  remove(copy);
  try {
    cpSync(source, copy, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
    patiently(() => renameSync(copy, destination));
  } finally {
    remove(copy);
  }
  remove(source);
  return 'copied';
}

interface Writing {
  fsync?: boolean;
  /** Called at the last moment before the file is replaced. It may throw to prevent that. */
  confirm?: () => void;
}

/**
 * By a rename, so that nobody reads half of it. A file that is mounted by itself can only be written in place.
 * write-file-atomic would do, but it allows no last look, and what it leaves after a kill could be anyone's backup.
 */
export function writeWhole(
  file: string,
  contents: string | Buffer,
  { fsync = true, confirm }: Writing = {},
): void {
  const real = existsSync(file) ? realpathSync(file) : file;
  const old = statSync(real, { throwIfNoEntry: false });
  const unfinished = path.join(path.dirname(real), `.${path.basename(real)}.lockstep-saving-${process.pid}`);
  try {
    writeFileSync(unfinished, contents, { flush: fsync, mode: old?.mode });
    if (old) copyOwnerAndMode(old, unfinished);
    patiently(() => (confirm?.(), renameSync(unfinished, real)));
  } catch (error) {
    remove(unfinished);
    if (!hasCode(error, /^E(BUSY|XDEV|PERM|ROFS|ACCES)$/)) throw error;
    confirm?.();
    writeFileSync(real, contents);
  }
}

/** Removes what a `writeWhole` in this folder left when it was killed. */
export function removeUnfinishedWrites(folder: string): void {
  for (const name of existsSync(folder) ? readdirSync(folder) : []) {
    if (isUnfinishedWrite(name)) remove(path.join(folder, name));
  }
}

export function isUnfinishedWrite(name: string): boolean {
  return /^\..+\.lockstep-saving-\d+$/.test(name);
}

function copyOwnerAndMode({ uid, gid, mode }: Stats, file: string): void {
  const made = statSync(file);
  try {
    if (made.mode !== mode) chmodSync(file, mode);
    if (made.uid !== uid || made.gid !== gid) chownSync(file, uid, gid);
  } catch (error) {
    // Only root may give a file away, and some disks have no modes.
    if (!hasCode(error, /^E(PERM|INVAL|NOSYS|NOTSUP)$/)) throw error;
  }
}

/** Takes a symlink, never what it leads to. */
export function remove(file: string): void {
  rmSync(file, { recursive: true, force: true, maxRetries: PAUSES_MS.length });
}

export function hasCode(error: unknown, codes: RegExp): boolean {
  return codes.test(String((error as NodeJS.ErrnoException).code));
}

/** Whether an error says that a folder of ours cannot be used, as in a read-only home. */
export function isUnwritable(error: unknown): boolean {
  return hasCode(error, /^E(ACCES|PERM|ROFS|NOSPC|DQUOT|EXIST|NOENT|NOTDIR)$/);
}

function patiently(change: () => void): void {
  for (const pause of PAUSES_MS) {
    try {
      return change();
    } catch (error) {
      if (!hasCode(error, /^E(PERM|BUSY|ACCES)$/)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  change();
}
