// A killed install leaves packages half unpacked or unbuilt, with a manifest that makes them look whole.
// So the locations are written down first, and the next run removes them to have them installed again.
import { rmSync } from 'node:fs';
import retirePath from '@npmcli/arborist/lib/retire-path.js';
import { isOwnInstall } from '../../server/model/package';
import type { Project } from '../../server/model/project';
import { discardPackagesSetAside } from './clean-slate';
import type { Job } from './messages';
import { OWN_FOLDER, writablePath } from './node-modules';
import { forgetNpmIndex } from './npm-index';
import { readList, writeList } from './state-file';

const JOURNAL = `node_modules/${OWN_FOLDER}/unpacking.json`;

export function openJournal(root: string, locations: string[]): void {
  writeList(root, JOURNAL, locations.filter(isOwnInstall));
}

export function closeJournal(root: string): void {
  writeList(root, JOURNAL, []);
}

export function undoInterruptedInstall(job: Job, project: Project): void {
  const { root } = project;
  discardPackagesSetAside(project);
  const locations = readList(root, JOURNAL);
  if (locations.length === 0) return;
  job.emit({
    kind: 'warning',
    message: 'An earlier install was interrupted. What it left unfinished is being removed.',
  });
  for (const location of locations) {
    const folder = writablePath(root, location);
    for (const leftover of [folder, retirePath(folder)]) rmSync(leftover, { recursive: true, force: true });
  }
  forgetNpmIndex(root);
  closeJournal(root);
}
