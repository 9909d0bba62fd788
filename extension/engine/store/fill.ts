// Fills a package's folder from its entry in the store.
import {
  constants,
  copyFileSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { FILES, readIndex, removeEntry } from './entry';

// Cloned where the file system can. Never over what is there, which could be a symlink.
const COPY_MODE = constants.COPYFILE_FICLONE | constants.COPYFILE_EXCL;

let canLink = true;

/** False when the store has no sound copy, or the folder is not empty. It then leaves no file, nor after an error. */
export function fillFromEntry(entry: string, destination: string, usesHardLinks: boolean): boolean {
  const index = readIndex(entry);
  if (!index) {
    if (existsSync(entry)) removeEntry(entry);
    return false;
  }
  if (existsSync(destination) && !isUnfilled(readdirSync(destination))) return false;
  // A build writes into its own files.
  const shares = usesHardLinks && !index.hasInstallScripts;
  const written: string[] = [];
  try {
    for (const folder of index.folders) mkdirSync(`${destination}/${folder}`, { recursive: true });
    for (const [relative, size, modified] of index.files) {
      const [source, file] = [`${entry}/${FILES}/${relative}`, `${destination}/${relative}`];
      // An edit through some project's hard link, or a write that a power cut lost.
      const stats = lstatSync(source, { throwIfNoEntry: false });
      if (stats?.size !== size || stats.mtimeMs !== modified) {
        removeEntry(entry);
        return false;
      }
      if (!(shares && canLink && tryToLink(source, file))) copyFileSync(source, file, COPY_MODE);
      written.push(file);
    }
    written.length = 0;
    return true;
  } finally {
    for (const file of written) rmSync(file, { force: true });
  }
}

/** False, with nothing moved, when the destination has something of the same name. */
export function moveContents(folder: string, destination: string): boolean {
  const present = readdirSync(destination);
  // Windows renames no folder over another.
  if (present.length === 0 && process.platform !== 'win32') {
    renameSync(folder, destination);
    return true;
  }
  const names = readdirSync(folder);
  if (!isUnfilled(present) || names.some((name) => present.includes(name))) return false;
  for (const name of names) renameSync(`${folder}/${name}`, `${destination}/${name}`);
  return true;
}

/** Arborist has made the folders of the packages that nest in this one already. */
function isUnfilled(names: string[]): boolean {
  return names.every((name) => name === 'node_modules');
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
