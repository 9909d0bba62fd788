import path from 'node:path';
import { describeUnlistable, lockNeededToList, type Listing } from '../../model/answers/listing';
import { stampOf } from '../../model/disk/disk';
import { installedTree } from '../../model/installed/installed-tree';
import { hasInstalled } from '../../model/installed/layout';
import { LINK_RECORDS_LOCATION } from '../../model/installed/link-records';
import { HELD_SCRIPTS } from '../../model/installed/own-files';
import { findBuildScript } from '../../model/links/build-scripts';
import { linkStates, type LinkState } from '../../model/links/link-states';
import { readOutput } from '../../model/links/output';
import { buildStateOf } from '../../model/links/readiness';
import { NPM_INDEX_LOCATION } from '../../model/managers/npm/npm';
import { lockOf } from '../../model/project/locked-tree';
import { folderAt, isNpmProject, type Project } from '../../model/project/project';
import { readStoredList } from '../../model/text/stored-json';
import { unreadableFiles } from '../../rules/manifests/syntax';
import type { ProjectSummary } from '../protocol';

export function summarize({ project, tree, records }: Listing): ProjectSummary {
  const { name, version } = project.members[0];
  const { damage, isOwn } = records;
  const installed = tree.source === 'installed' ? tree : installedTree(project);
  const states = linkStates(project, installed);
  const links = states.map((state) => {
    const { link, status } = state;
    const output = readOutput(project.host, link.folder);
    const hasBuild = !!output && !!findBuildScript(project.host, output.source);
    return {
      ...link,
      status,
      output: output?.folder ?? link.folder,
      build: buildStateOf(project, state),
      hasBuild,
    };
  });
  const isWiped = isOwn && links.some(({ status }) => status === 'wiped');
  const wipedBy = (isWiped && stampOfInstall(project, states)) || undefined;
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
    lockStamp: lock ? stampOf(lock.file.path) : '',
    heldScripts: readStoredList(project.host, folderAt(project, HELD_SCRIPTS)),
    source: tree.source,
    links,
    wipedBy,
    problem,
  };
}

/** Empty until an install has finished. bun has no index, but makes a new folder for each package that it installs. */
function stampOfInstall(project: Project, states: LinkState[]): string {
  const { host, manager } = project;
  if (isNpmProject(project)) return stampOf(folderAt(project, NPM_INDEX_LOCATION));
  if (!hasInstalled(project)) return '';
  const files = [...manager.lockNames, ...(manager.index ? [manager.index] : [])];
  return JSON.stringify([
    files.map((file) => stampOf(folderAt(project, file))),
    states.flatMap(({ lost }) => lost).map((location) => host.files.identity(folderAt(project, location))),
  ]);
}
