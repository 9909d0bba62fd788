// The one thing the engine does in a linked or outside folder: a package cannot load without its own dependencies.
// No project's lock may be held meanwhile, or two projects that use each other could wait for each other.
import path from 'node:path';
import { findProjectRoot } from '../../../../server/model/discovery';
import { disk } from '../../../../server/model/disk/disk';
import { isInside } from '../../../../server/model/host';
import { packageNamesIn } from '../../../../server/model/installed/installed-tree';
import { linkRecordsOf, type LinkRecord } from '../../../../server/model/links/link-records';
import { outsideFolders } from '../../../../server/model/manifests/local-folders';
import { readNpmSettings } from '../../../../server/model/npm-settings';
import { findMissingDependencies } from '../../../../server/model/installed/package-folders';
import { loadProject } from '../../../../server/model/project';
import type { Addition } from './additions';
import { changeProject } from '../../disk/changeable-project';
import { describeFailure } from '../../failure';
import { arrangeLinks } from '../../links/arrange';
import { refreshAfterRelinking } from '../../links/dev-servers';
import { EngineError, type InstallOptions, type Job } from '../../messages';
import { readPackageFolder } from '../../disk/package-folder';

interface Circumstances {
  links?: LinkRecord[];
  /** Those of the install that this is part of. */
  npmFlags?: string[];
}

const FLAGS_THAT_CARRY_OVER = /^--(offline|ignore-scripts|dangerously-allow-all-scripts)\b/;

/** For the folders that an install of the project will use. It comes first, because their own scripts need them. */
export async function installFolderDependencies(
  job: Job,
  { npmFlags = [], remove = [] }: InstallOptions,
  additions: Addition[],
): Promise<void> {
  const project = loadProject(disk, job.root);
  const isSet = (name: string): boolean =>
    npmFlags.some((flag) => flag === `--${name}` || flag === `--${name}=true`) ||
    String(readNpmSettings(disk, job.root).find((layer) => name in layer)?.[name]) === 'true';
  if (remove.length > 0 || (project && project.packageManager !== 'npm') || isSet('package-lock-only')) {
    return;
  }

  const records = project && linkRecordsOf(project);
  const links = records?.isOwn ? records.links : [];
  const added = additions.flatMap(({ folder }) =>
    folder && !isInside(disk.platform, job.root, folder) ? folder : [],
  );
  // With install-links they are copied in, and their dependencies hoist.
  const outside = isSet('install-links') ? [] : [...added, ...(project ? outsideFolders(project) : [])];
  const folders = [...links.map(({ folder }) => folder), ...outside];
  // The deepest first.
  await installInFolders(job, folders.reverse(), { links, npmFlags });
}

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
  await changeProject(job, async (project) => {
    const { links, isOwn } = project.records;
    if (!isOwn) return;
    await arrangeLinks(project, { from: [], to: links });
    await refreshAfterRelinking(job, [], { isQuiet: true });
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
  const { installWithoutSaving } = await import('../../install-packages');
  const flags = npmFlags.filter((flag) => FLAGS_THAT_CARRY_OVER.test(flag));
  // Following its lock would also remove or replace what someone has put there by hand.
  const keepsInstalled = packageNamesIn(disk, path.join(root, 'node_modules')).length > 0;
  await changeProject(there, (project) => installWithoutSaving(there, project, { flags, keepsInstalled }));
}
