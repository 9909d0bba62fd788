// A killed install leaves packages half unpacked or unbuilt, with a manifest that makes them look whole.
// So the locations are written down first, and the next run removes them to have them installed again.
import path from 'node:path';
import retirePath from '@npmcli/arborist/lib/retire-path.js';
import { thisPlatform } from '../../server/model/disk/platform';
import { relativePath } from '../../server/model/host';
import { OWN_FOLDER } from '../../server/model/installed/own-files';
import type { Project } from '../../server/model/project';
import { discardPackagesSetAside } from './clean-slate';
import type { Job } from './messages';
import { inspect, removeLocation } from './disk/node-modules';
import { forgetNpmIndex } from './disk/npm-index';
import { readList, writeList } from './disk/state-file';
import { discardStaging } from './store/staging';

const JOURNAL = `node_modules/${OWN_FOLDER}/unpacking.json`;

export function openJournal(root: string, locations: string[]): void {
  writeList(root, JOURNAL, locations);
}

/** Deletes the packages that Arborist has replaced, where it has not done so itself. */
export function removeRetired(root: string): void {
  for (const location of readList(root, JOURNAL)) {
    const retired = retirePath(path.join(root, location));
    if (inspect(retired)) removeLocation(root, relativePath(thisPlatform, root, retired));
  }
}

export function closeJournal(root: string): void {
  writeList(root, JOURNAL, []);
}

export function undoInterruptedInstall(job: Job, project: Project): void {
  const { root } = project;
  discardPackagesSetAside(project);
  discardStaging(project);
  const locations = readList(root, JOURNAL);
  if (locations.length === 0) return;
  job.emit({
    kind: 'warning',
    message: 'An earlier install was interrupted. What it left unfinished is being removed.',
  });
  removeRetired(root);
  for (const location of locations) removeLocation(root, location);
  forgetNpmIndex(root);
  closeJournal(root);
}
