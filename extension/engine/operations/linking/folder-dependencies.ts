// The one thing the engine does unasked in a linked or outside folder: a package cannot load without its own dependencies.
// No project's lock may be held meanwhile, or two projects that use each other could wait for each other.
import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import { isInside } from '../../../../server/model/host';
import { packageNamesIn } from '../../../../server/model/installed/installed-tree';
import { linkRecordsOf } from '../../../../server/model/installed/link-records';
import { findUnresolved } from '../../../../server/model/installed/package-folders';
import { originOf } from '../../../../server/model/installed/producers';
import { findMissingDependencies } from '../../../../server/model/links/copy-dependencies';
import { findProjectRoot } from '../../../../server/model/loading/discovery';
import { loadProject } from '../../../../server/model/loading/load-project';
import { outsideFolders } from '../../../../server/model/project/local-folders';
import { isInFetchedClone } from '../../../../server/model/source/fetched-clone';
import { changeProject } from '../../disk/changeable-project';
import { hasCode } from '../../disk/move';
import { readPackageFolder } from '../../disk/package-folder';
import { isDryRun, isSwitchedOn } from '../../disk/switches';
import { describeFailure } from '../../failure';
import { EngineError, type InstallOptions, type Job } from '../../messages';
import type { Addition } from '../installing/additions';
import { declineUnlessOurs } from '../installing/other-managers';

/** The others, such as --offline and --registry, hold for a linked folder's install too. */
const FLAGS_OF_ONE_PROJECT =
  /^--(save|omit=|include|only|also|dev|production|optional|workspace|package-lock|lockfile|install-|legacy-|global|prefix)/;

/** For the folders that an install of the project will use. It comes first, because their own scripts need them. */
export async function installFolderDependencies(
  job: Job,
  { remove = [] }: InstallOptions,
  additions: Addition[],
): Promise<void> {
  const project = loadProject(disk, job.root);
  const isSkipped = remove.length > 0 || isSwitchedOn(job, 'package-lock-only') || isDryRun(job);
  if (isSkipped) return;

  const records = project && linkRecordsOf(project);
  const links = records?.isOwn ? records.links : [];
  const added = additions.flatMap(({ folder }) =>
    folder && !isInside(disk.platform, job.root, folder) ? folder : [],
  );
  // With install-links they are copied in, and their dependencies hoist.
  const outside = isSwitchedOn(job, 'install-links')
    ? []
    : [...added, ...(project ? outsideFolders(project) : [])];
  const folders = [...links.map(({ stage }) => stage), ...outside];
  // The deepest first.
  await installInFolders(job, folders.reverse());
}

/**
 * A failure is a warning, because the rest of the work may be all that the user needs. Returns whether it installed.
 * `isQuiet` is for a caller that says itself what another manager's folder lacks.
 */
export async function installInFolders(
  job: Job,
  folders: string[],
  { isQuiet = false } = {},
): Promise<boolean> {
  const project = folders.length > 0 ? loadProject(disk, job.root) : undefined;
  const links = project ? linkRecordsOf(project).links : [];
  let hasInstalled = false;
  for (const folder of folders) {
    const missing = project ? findMissingDependencies(project, folder, links) : findUnresolved(disk, folder);
    // An install obeys the folder's own settings and approvals. The link's state names what it lacks.
    if (missing.length === 0 || isInFetchedClone(disk, folder) || originOf(disk, folder) !== folder) continue;
    try {
      await installInFolder(job, folder);
      hasInstalled = true;
    } catch (error) {
      if (isQuiet && hasCode(error, /^E(PACKAGEMANAGER|WORKSPACE)$/)) continue;
      const { name } = readPackageFolder(folder);
      const subject = links.some((link) => link.stage === folder) ? `${name} is linked, but` : name;
      const advice = job.signal.aborted ? `Run an install in ${folder}.` : describeFailure(error).message;
      job.emit({ kind: 'warning', message: `${subject} cannot load ${missing.join(', ')}. ${advice}` });
    }
  }
  return hasInstalled;
}

export async function installInFolder(job: Job, folder: string): Promise<void> {
  const root = findProjectRoot(disk, folder);
  await declineUnlessOurs({ ...job, root }, {});
  if (root !== folder) {
    throw new EngineError({
      code: 'EWORKSPACE',
      message: `It is a workspace, so run an install in ${root}.`,
    });
  }
  const there = { ...job, root, npmFlags: job.npmFlags?.filter((flag) => !FLAGS_OF_ONE_PROJECT.test(flag)) };
  job.emit({ kind: 'progress', message: `Installing the dependencies of ${readPackageFolder(folder).name}` });
  const { installWithoutSaving } = await import('../installing/install-without-saving');
  // Following its lock would also remove or replace what someone has put there by hand.
  const keepsInstalled = packageNamesIn(disk, path.join(root, 'node_modules')).length > 0;
  await changeProject(there, (project) => installWithoutSaving(there, project, { keepsInstalled }));
}
