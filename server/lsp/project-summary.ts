import path from 'node:path';
import { stampOf } from '../model/disk';
import { installedTree, NPM_INDEX_LOCATION } from '../model/installed-tree';
import { LINK_RECORDS_LOCATION } from '../model/link-records';
import { linkStates } from '../model/link-states';
import type { Listing } from '../model/listing';
import { HELD_SCRIPTS } from '../model/own-files';
import { folderAt } from '../model/project';
import { readStoredList } from '../model/stored-json';
import { unreadableFiles } from '../rules/syntax';
import type { ProjectSummary } from './protocol';

export function summarize({ project, tree, records }: Listing): ProjectSummary {
  const { name, version } = project.members[0];
  const { damage, isOwn } = records;
  const installed = tree.source === 'installed' ? tree : installedTree(project);
  const links = linkStates(project, installed).map(({ link, status }) => ({ ...link, status }));
  const isWiped = isOwn && links.some(({ status }) => status === 'wiped');
  const wipedBy = (isWiped && stampOf(folderAt(project, NPM_INDEX_LOCATION))) || undefined;
  const [unreadable] = unreadableFiles(project);
  const problem = unreadable?.message ?? (damage && `${path.basename(LINK_RECORDS_LOCATION)} ${damage}.`);
  return {
    root: project.root,
    name,
    version,
    members: project.members.map(({ name, location, manifest: { folder } }) => ({ name, location, folder })),
    lockStamp: project.lock ? stampOf(project.lock.file.path) : '',
    heldScripts: readStoredList(project.host, folderAt(project, HELD_SCRIPTS)),
    source: tree.source,
    links,
    wipedBy,
    problem,
  };
}
