// `init` and `shrinkwrap`: the commands that make a lock and install nothing.
import { renameSync } from 'node:fs';
import path from 'node:path';
import { findProjectRoot } from '../../../server/model/discovery';
import { disk } from '../../../server/model/disk/disk';
import { hasManifest, MANIFEST_NAME } from '../../../server/model/manifests/manifest';
import { readNpmSettings, settingIn } from '../../../server/model/npm-settings';
import { folderAt } from '../../../server/model/project';
import { checkProject } from '../../../server/rules/check';
import { changeProject, loadChangeableProject, type ChangeableProject } from '../disk/changeable-project';
import { reportFindings } from './steps/install-outcome';
import { installPackages, loadNpmOptions } from '../install-packages';
import { reviewFindings } from './steps/install-review';
import { refreshAfterRelinking } from '../links/dev-servers';
import { withLinksToKeep } from './restore-links';
import type { Job } from '../messages';
import { withNewManifest } from './steps/new-manifest';
import { requireNameAndVersion } from '../disk/package-folder';

const SHRINKWRAP = 'npm-shrinkwrap.json';

/** Keeps a manifest or a lock that is there. Returns the files that it wrote. */
export async function init(job: Job): Promise<string[]> {
  const isNew = !hasManifest(disk, job.root);
  const addLock = (): Promise<string[]> => {
    // The new package may be a workspace.
    const there = { ...job, root: findProjectRoot(disk, job.root) };
    return changeProject(there, async (project) =>
      project.lock && !isNew ? [] : await refreshLock(there, project),
    );
  };
  const written = await withNewManifest(job, true, addLock, defaultManifest(job.root));
  return isNew ? [MANIFEST_NAME, ...written] : written;
}

/** Returns whether npm-shrinkwrap.json is new or changed. */
export function shrinkwrap(job: Job): Promise<boolean> {
  return changeProject(job, async (project) => {
    requireNameAndVersion(project.members[0].manifest);
    const written = await refreshLock(job, project);
    if (project.lock?.fileName === SHRINKWRAP) return written.length > 0;
    renameSync(folderAt(project, 'package-lock.json'), folderAt(project, SHRINKWRAP));
    return true;
  });
}

/** Returns the files that it wrote. */
export async function refreshLock(job: Job, project: ChangeableProject): Promise<string[]> {
  const before = reviewFindings(job, project, [], []);
  const npm = await loadNpmOptions(job, [
    '--package-lock',
    '--package-lock-only',
    '--save',
    '--ignore-scripts',
  ]);
  const { written } = await installPackages(job, withLinksToKeep(job, project), { npm });
  if (project.records.links.length > 0) await refreshAfterRelinking(job, [], { isQuiet: true });
  reportFindings(job, before, checkProject(loadChangeableProject(job.root)));
  return written;
}

function defaultManifest(folder: string): object {
  const settings = readNpmSettings(disk, folder);
  const name = path
    .basename(folder)
    .toLowerCase()
    .replace(/[^a-z\d._-]+/g, '-')
    .replace(/^[._-]+|-+$/g, '');
  return {
    name: name || 'package',
    version: settingIn(settings, 'init-version') ?? '1.0.0',
    author: settingIn(settings, 'init-author-name'),
    license: settingIn(settings, 'init-license'),
    type: settingIn(settings, 'init-type'),
  };
}
