// The programs that are fetched into LOCKSTEP_HOME. Each is there whole, or not at all.
import { mkdirSync, mkdtempSync, readFileSync, renameSync, statSync } from 'node:fs';
import path from 'node:path';
import { extract } from 'tar';
import { disk } from '../../../../server/model/disk/disk';
import { remove } from '../../disk/move';
import { asHomeFailure, inHome, makePrivateFolder } from '../../disk/state-file';
import type { NpmOptions } from '../../npm/configuration';
import { download, type Source } from '../../npm/download';

const UNFINISHED = '.fetching-';
const ABANDONED_MS = 60 * 60 * 1000;

/** `fill` gets an empty folder, which then becomes `folder`. */
export async function fillShelf<Result>(
  folder: string,
  isWhole: () => boolean,
  fill: (unfinished: string) => Promise<Result>,
): Promise<Result> {
  const shelf = path.dirname(folder);
  const unfinished = inHome(() => {
    makePrivateFolder(shelf);
    removeAbandoned(shelf);
    return mkdtempSync(path.join(shelf, UNFINISHED));
  });
  try {
    const result = await fill(unfinished);
    // Another process may have fetched it meanwhile, and be running it.
    if (!isWhole()) {
      remove(folder);
      renameSync(unfinished, folder);
    }
    return result;
  } catch (error) {
    throw asHomeFailure(error);
  } finally {
    remove(unfinished);
  }
}

/** Returns the tarball, which has passed the given integrity, or else the registry's. */
export async function unpack(source: Source, folder: string, npm: NpmOptions): Promise<Buffer> {
  const file = `${folder}.tgz`;
  await download(source, file, { ...npm, before: null });
  mkdirSync(folder);
  await extract({ file, cwd: folder, strip: 1, preserveOwner: false, strict: true });
  const bytes = readFileSync(file);
  remove(file);
  return bytes;
}

function removeAbandoned(shelf: string): void {
  for (const name of disk.files.names(shelf).filter((each) => each.startsWith(UNFINISHED))) {
    const since = statSync(path.join(shelf, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (Date.now() - since > ABANDONED_MS) remove(path.join(shelf, name));
  }
}
