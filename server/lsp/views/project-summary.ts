import path from 'node:path';
import { describeUnlistable, lockNeededToList, type Listing } from '../../model/answers/listing';
import { stampOf } from '../../model/disk/disk';
import { installedTree } from '../../model/installed/installed-tree';
import { isStaged } from '../../model/installed/producers';
import { HELD_SCRIPTS, LINK_RECORDS_LOCATION } from '../../model/installed/stored-paths';
import { findBuildTask } from '../../model/links/recipes/build-scripts';
import { linkStates } from '../../model/links/link-states';
import { readOutput } from '../../model/links/output';
import { lockOf } from '../../model/project/locked-tree';
import { folderAt } from '../../model/project/project';
import { readStoredList } from '../../model/text/stored-json';
import { unreadableFiles } from '../../rules/manifests/syntax';
import type { ProjectSummary } from '../protocol';

export function summarize({ project, tree, records }: Listing): ProjectSummary {
  const { name, version } = project.members[0];
  const { damage } = records;
  const installed = tree.source === 'installed' ? tree : installedTree(project);
  const links = linkStates(project, installed).map(({ link, state, reason, cure, lines, place }) => {
    const output = readOutput(project.host, link.folder);
    const hasBuild =
      isStaged(link.producer) || (!!output && !!findBuildTask(project.host, output.source, !!link.producer));
    return { ...link, state, reason, cure, lines, place, output: output?.folder ?? link.folder, hasBuild };
  });
  const lock = lockOf(project);
  const [unreadable] = unreadableFiles(project, lockNeededToList(project));
  const problem =
    unreadable?.message ??
    describeUnlistable(project) ??
    (damage && `${path.basename(LINK_RECORDS_LOCATION)} ${damage}.`);
  return {
    root: project.root,
    name,
    version,
    members: project.members.map(({ name, location, manifest: { folder } }) => ({ name, location, folder })),
    manager: project.manager.command,
    isInstalledByLockstep: !!project.manager.isInstalledByLockstep,
    lockStamp: lock ? stampOf(lock.file.path) : '',
    heldScripts: readStoredList(project.host, folderAt(project, HELD_SCRIPTS)),
    source: tree.source,
    links,
    problem,
  };
}
