// `--global`. npm's global folder is installed like a project that has no manifest, lock or links.
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { disk } from '../../../server/model/disk/disk';
import type { Host } from '../../../server/model/host';
import { MANIFEST_NAME } from '../../../server/model/manifests/manifest';
import { childLocation } from '../../../server/model/package';
import { folderAt, loadProject, type Project } from '../../../server/model/project';
import { resolveAddition } from './steps/additions';
import type { ChangeableProject } from '../disk/changeable-project';
import { installInFolders } from './steps/folder-dependencies';
import { EngineError, type InstallOptions, type InstallResult, type Job } from '../messages';
import { inspect } from '../disk/node-modules';
import { GLOBAL_FLAG, loadNpmOptions } from '../npm/configuration';
import { withProjectLock } from '../disk/project-lock';
import { reifyAndSave } from '../reify-and-save';
import { undoInterruptedInstall } from '../unpack-journal';

/** The job's root is the folder that holds the global node_modules. */
export async function installGlobally(job: Job, request: InstallOptions): Promise<InstallResult> {
  const { add = [], remove = [], update, cwd = job.root, npmFlags = [], usesHardLinks } = request;
  const additions = add.map((argument) => resolveAddition(job, cwd, argument));
  await installInFolders(
    job,
    additions.flatMap(({ folder }) => folder ?? []),
    { npmFlags },
  );

  return changeGlobalFolder(job, async (project) => {
    const absent = [...remove, ...(update ?? [])].find(
      (name) => !inspect(folderAt(project, childLocation('', name))),
    );
    if (absent !== undefined) {
      throw new EngineError({
        code: 'ENOTINSTALLED',
        message: `${absent} is not installed in ${project.root}.`,
      });
    }
    const npm = {
      ...(await loadNpmOptions(job, [...npmFlags, GLOBAL_FLAG])),
      add: additions.map(({ specifier }) => specifier),
      rm: remove,
      update: update && (update.length > 0 ? update : true),
    };
    const { added, changed, removed, heldScripts } = await reifyAndSave(job, project, { npm, usesHardLinks });
    return { added, changed, removed, heldScripts, written: [], links: [], restored: [], unlinked: [] };
  });
}

export function changeGlobalFolder<Result>(
  job: Job,
  change: (project: ChangeableProject) => Promise<Result>,
): Promise<Result> {
  mkdirSync(job.root, { recursive: true });
  const read: Host['files']['read'] = (file) =>
    path.basename(file) === MANIFEST_NAME ? { path: file, text: '{}' } : undefined;
  const empty = loadProject({ ...disk, files: { ...disk.files, read } }, job.root) as Project;
  const project = { ...empty, host: disk, records: { links: [], json: {}, isOwn: true } };
  return withProjectLock(job, () => {
    undoInterruptedInstall(job, project);
    return change(project);
  });
}
