import path from 'node:path';
import type { Listing } from '../model/answers/listing';
import { toolUses } from '../model/dev-tools/tool-uses';
import { stampOf } from '../model/disk/disk';
import { installedTree, NPM_INDEX_LOCATION } from '../model/installed/installed-tree';
import { HELD_SCRIPTS } from '../model/installed/own-files';
import { LINK_RECORDS_LOCATION } from '../model/links/link-records';
import { linkStates } from '../model/links/link-states';
import { readManifest } from '../model/manifests/manifest';
import { findWatchScript } from '../model/manifests/package-entry';
import { findPackageManager } from '../model/manifests/package-manager';
import { folderAt, type Project } from '../model/project';
import { readStoredList } from '../model/text/stored-json';
import { unreadableFiles } from '../rules/syntax';
import type { ProjectSummary, ScriptArgument } from './protocol';

export function summarize({ project, tree, records }: Listing): ProjectSummary {
  const { name, version } = project.members[0];
  const { damage, isOwn } = records;
  const installed = tree.source === 'installed' ? tree : installedTree(project);
  const links = linkStates(project, installed).map(({ link, status }) => ({
    ...link,
    status,
    watchScript: watchScriptIn(project, link.folder),
  }));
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
    needsWatching: links.some(({ isSynced }) => isSynced || toolUses(project).length > 0),
    wipedBy,
    problem,
  };
}

function watchScriptIn({ host }: Project, folder: string): ScriptArgument | undefined {
  const manifest = readManifest(host, folder);
  const script = manifest && findWatchScript(host, manifest);
  return script ? { folder, manager: findPackageManager(host, manifest), script } : undefined;
}
