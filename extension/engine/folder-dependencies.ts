// The one thing the engine does in a linked or outside folder: a package cannot load without its own dependencies.
// No project's lock may be held meanwhile, or two projects that use each other could wait for each other.
import path from 'node:path';
import { findProjectRoot } from '../../server/model/discovery';
import { disk } from '../../server/model/disk';
import { packageNamesIn } from '../../server/model/installed-tree';
import type { LinkRecord } from '../../server/model/link-records';
import { findMissingDependencies } from '../../server/model/package-folders';
import { changeProject } from './changeable-project';
import { describeFailure } from './failure';
import { arrangeLinks } from './links/arrange';
import { EngineError, type Job } from './messages';
import { readPackageFolder } from './package-folder';

interface Circumstances {
  links?: LinkRecord[];
  /** Those of the install that this is part of. */
  npmFlags?: string[];
}

const FLAGS_THAT_CARRY_OVER = /^--(offline|ignore-scripts|dangerously-allow-all-scripts)\b/;

/** A failure is a warning, because the rest of the work may be all that the user needs. Returns whether it installed. */
export async function installInFolders(
  job: Job,
  folders: string[],
  { links = [], npmFlags }: Circumstances = {},
): Promise<boolean> {
  let hasInstalled = false;
  for (const folder of folders) {
    const missing = findMissingDependencies(disk, folder, links);
    if (missing.length === 0) continue;
    try {
      await installInFolder(job, folder, npmFlags);
      hasInstalled = true;
    } catch (error) {
      const { name } = readPackageFolder(folder);
      const subject = links.some((link) => link.folder === folder) ? `${name} is linked, but` : name;
      const advice = job.signal.aborted ? `Run an install in ${folder}.` : describeFailure(error).message;
      job.emit({ kind: 'warning', message: `${subject} cannot load ${missing.join(', ')}. ${advice}` });
    }
  }
  return hasInstalled;
}

/** For the quick fix. Synced copies then get what was installed. */
export async function installThere(job: Job, folder: string): Promise<null> {
  await installInFolder(job, folder);
  await changeProject(job, (project) => {
    const { links, isOwn } = project.records;
    return arrangeLinks(project, { from: [], to: isOwn ? links : [] });
  });
  return null;
}

async function installInFolder(job: Job, folder: string, npmFlags: string[] = []): Promise<void> {
  const root = findProjectRoot(disk, folder);
  if (root !== folder) {
    throw new EngineError({
      code: 'EWORKSPACE',
      message: `It is a workspace, so run an install in ${root}.`,
    });
  }
  const there = { ...job, root };
  job.emit({ kind: 'progress', message: `Installing the dependencies of ${readPackageFolder(folder).name}` });
  const { installWithoutSaving } = await import('./install-packages');
  const flags = npmFlags.filter((flag) => FLAGS_THAT_CARRY_OVER.test(flag));
  // Following its lock would also remove or replace what someone has put there by hand.
  const keepsInstalled = packageNamesIn(disk, path.join(root, 'node_modules')).length > 0;
  await changeProject(there, (project) => installWithoutSaving(there, project, { flags, keepsInstalled }));
}
