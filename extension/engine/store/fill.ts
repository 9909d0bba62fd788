// Fills a package's folder from its entry in the store.
import { constants, copyFileSync, linkSync, lstatSync, mkdirSync } from 'node:fs';
import { FILES, type EntryIndex, type IndexedFile } from './entry';

export interface Filling {
  /** Absent or empty. */
  destination: string;
  usesHardLinks: boolean;
  /** The files that are commands. They are made executable, so they are never shared. */
  commands: string[];
  /** npm's setting. */
  umask: number;
}

// Cloned where the file system can. Never over what is there, which could be a symlink.
const COPY_MODE = constants.COPYFILE_FICLONE | constants.COPYFILE_EXCL;

let canLink = true;

/** False, with the folder half filled, when one of the entry's files has changed. */
export function fillFromEntry(entry: string, index: EntryIndex, filling: Filling): boolean {
  const { destination, usesHardLinks, commands, umask } = filling;
  // A build writes into its own files.
  const shares = usesHardLinks && !index.hasInstallScripts;
  for (const folder of index.folders) {
    mkdirSync(`${destination}/${folder}`, { recursive: true, mode: folder ? 0o777 & ~umask : undefined });
  }
  const from = `${entry}/${FILES}/`;
  return index.files.every((indexed) => {
    const relative = indexed[0];
    const source = from + relative;
    if (!isUnchanged(source, indexed)) return false;
    const file = `${destination}/${relative}`;
    const isShared = shares && canLink && !commands.includes(relative) && tryToLink(source, file);
    if (!isShared) copyFileSync(source, file, COPY_MODE);
    return true;
  });
}

/** Not after an edit through some project's hard link, or a write that a power cut lost. */
function isUnchanged(file: string, { 1: size, 2: modified }: IndexedFile): boolean {
  const stats = lstatSync(file, { throwIfNoEntry: false });
  return stats?.size === size && stats.mtimeMs === modified;
}

function tryToLink(source: string, file: string): boolean {
  try {
    linkSync(source, file);
    return true;
  } catch (error) {
    // The store is on another disk. Any other cause, the copy will report.
    if ((error as NodeJS.ErrnoException).code === 'EXDEV') canLink = false;
    return false;
  }
}
