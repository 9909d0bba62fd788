// Every move and every whole-file write, on disks where a plain rename is not always possible.
import { cpSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { sync as writeFileAtomic } from 'write-file-atomic';

/** On Windows, a virus scanner or an indexer holds new files for a moment. */
const PAUSES_MS = process.platform === 'win32' ? [20, 100, 400, 1000] : [];

/** The destination appears whole or not at all, even where it has to be copied: out of a Docker layer, or to a volume. */
export function move(source: string, destination: string): void {
  try {
    return patiently(() => renameSync(source, destination));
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
}

/** By a rename, so that nobody reads half of it. A file that is mounted by itself can only be written in place. */
export function writeWhole(file: string, contents: string | Buffer, { fsync = true } = {}): void {
  try {
    patiently(() => writeFileAtomic(file, contents, { fsync }));
  } catch (error) {
    if (!hasCode(error, /^E(BUSY|XDEV|PERM|ROFS|ACCES)$/)) throw error;
    writeFileSync(file, contents);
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
