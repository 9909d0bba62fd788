// Clears up after an install that was killed, before anything else changes the project.
import path from 'node:path';
import { OWN_FOLDER } from '../../../server/model/installed/own-files';
import { folderAt, ownFolders, type Project } from '../../../server/model/project';
import type { Job } from '../messages';
import { spareFolderOf, undoInterruptedInstall } from './journal';
import { removeLocation } from './node-modules';
import { forgetNpmIndex } from './npm-index';
import { readList, writeList } from './state-file';

const UNPACKING_LIST = `node_modules/${OWN_FOLDER}/unpacking.json`;

export function recover(job: Job, project: Project): void {
  if (undoInterruptedInstall(project.root) || removeHalfUnpacked(project)) {
    job.emit({ kind: 'warning', message: 'An earlier install was interrupted, so its changes were undone.' });
  }
  for (const owner of ownFolders(project)) removeLocation(project.root, spareFolderOf(owner));
  removeLocation(project.root, `node_modules/${OWN_FOLDER}/staging`);
}

/** Version 0.1.0 lists what it is changing, and keeps each old package beside it as `.name-AbCd1234`. */
function removeHalfUnpacked(project: Project): boolean {
  const { root, host } = project;
  const locations = readList(root, UNPACKING_LIST);
  for (const location of locations) {
    const { dir, base } = path.posix.parse(location);
    const retired = host.files
      .names(folderAt(project, dir))
      .filter((name) => name.slice(0, -8) === `.${base}-`);
    for (const name of [base, ...retired]) removeLocation(root, `${dir}/${name}`);
  }
  if (locations.length === 0) return false;
  forgetNpmIndex(root);
  writeList(root, UNPACKING_LIST, []);
  return true;
}
