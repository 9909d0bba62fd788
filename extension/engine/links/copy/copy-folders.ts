// Where a synced copy is kept when node_modules has only a symlink to it. Dev tools do not watch installed packages.
import { mkdirSync, readlinkSync, rmdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CopyPlace, CopyTraits } from '../../../../server/model/dev-tools/dev-tool';
import { placeOfCopy, refreshesDevServers, toolUses } from '../../../../server/model/dev-tools/tool-uses';
import { readNote } from '../../../../server/model/disk/builds/notes';
import { disk } from '../../../../server/model/disk/disk';
import { realPathOrSame, relativePath } from '../../../../server/model/host';
import { packageNamesIn } from '../../../../server/model/installed/installed-tree';
import { isIsolatedOwner } from '../../../../server/model/installed/layout';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import {
  COPIES_FOLDER,
  IN_PROJECT_NOTES,
  OWN_FOLDER,
  SYNCED_MARKER,
} from '../../../../server/model/installed/stored-paths';
import { holderLocationOf, isolatedLocationOf } from '../../../../server/model/installed/synced-copy';
import { readOutput, type Output } from '../../../../server/model/links/output';
import { isCommonJs } from '../../../../server/model/manifests/package-entry';
import {
  childLocation,
  folderName,
  isOwnFolder,
  ownerFolderOf,
  parentLocation,
} from '../../../../server/model/package';
import { ownFolders } from '../../../../server/model/project/local-folders';
import { folderAt, type Project } from '../../../../server/model/project/project';
import { remove } from '../../disk/move';
import { inspect, linkFolder, pathBelow } from '../../disk/node-modules';
import { makePrivateFolder } from '../../disk/state-file';
import { copyChangedFiles } from './mirror';

export interface Copy {
  /** Where the project loads it from. */
  location: string;
  folder: string;
  place: CopyPlace;
  /** Whether its version gets a suffix, for the dev tools. */
  isVersioned: boolean;
}

// A dev server that sees its files vanish before it has restarted leaves the page on an error.
const LETTING_GO_MS = 1500;

/** They keep git, `npm pack` and ESLint 10 out of the project's `.lockstep` folder. */
const HIDING_FILES = new Map([
  ['.gitignore', { text: '*\n' }],
  ['eslint.config.mjs', { text: "export default [{ ignores: ['**'] }];\n" }],
]);

/** Where the copy for a location belongs. Nothing is written. */
export function chooseCopy(project: Project, link: LinkRecord, location: string): Copy {
  const isVersioned = refreshesDevServers(project) && toolUses(project).length > 0;
  const owner = parentLocation(location);
  // What is nested in an installed package is bundled with that, wherever it is kept.
  const place =
    isVersioned && (isOwnFolder(owner) || isIsolatedOwner(project, owner))
      ? placeOfCopy(project, link.name, traitsOf(link.stage))
      : 'in-place';
  const folder =
    place === 'in-place'
      ? folderAt(project, location)
      : path.join(holderOf(project, owner, place), withinHolder(location, place));
  return { location, folder, place, isVersioned };
}

/** By the good build, so that a copy does not move while its folder is half built. */
export function traitsOf(folder: string): CopyTraits {
  const judge = (output?: Output): CopyTraits => ({
    isCommonJs: !!output && isCommonJs(disk, output),
    hasStyleAssets: false,
    hasTests: false,
  });
  return readNote(folder).good?.traits ?? judge(readOutput(disk, folder));
}

export function prepareCopyFolder(project: Project, location: string, { place }: Copy): void {
  const owner = parentLocation(location);
  if (place !== 'project') makePrivateFolder(project.host.notesFolder(project.root));
  const holder = holderOf(project, owner, place);
  mirrorNodeModules(project, owner, place);
  mkdirSync(path.dirname(pathBelow(holder, `${withinHolder(location, place)}/${SYNCED_MARKER}`)), {
    recursive: true,
  });
  if (place === 'project') {
    copyChangedFiles(path.join(folderAt(project, ownerFolderOf(location)), OWN_FOLDER), HIDING_FILES);
  }
}

/**
 * Deletes the copies in the project that no link leads to any more. Those under LOCKSTEP_HOME are in nobody's way, and
 * wait for `store prune`.
 */
export async function removeUnusedCopies(project: Project): Promise<void> {
  const { host } = project;
  const { isolatedStore } = project.manager.layout;
  for (const owner of ownFolders(project)) {
    const ownFolder = path.join(folderAt(project, owner), OWN_FOLDER);
    if (host.files.realPath(ownFolder) !== ownFolder) continue;
    const store = isolatedStore && path.join(ownFolder, isolatedStore);
    const isolated = store ? host.files.realSubfolders(store).map((id) => path.join(store, id)) : [];
    const copies = [folderAt(project, owner), ...isolated].flatMap((holder) => copiesIn(project, holder));
    const unused = copies.filter(
      ({ folder, location }) =>
        inspect(path.join(folder, SYNCED_MARKER)) &&
        host.files.realPath(folderAt(project, location)) !== folder,
    );
    if (unused.length === 0) continue;
    await sleep(LETTING_GO_MS);
    for (const { folder } of unused) remove(folder);
    if (unused.length < copies.length) continue;
    if (store) remove(store);
    removeOwnFolder(ownFolder);
  }
}

/** Each with the location of the symlink that would lead to it. */
function copiesIn({ host, root }: Project, holder: string): { folder: string; location: string }[] {
  const copies = path.join(holder, COPIES_FOLDER);
  return (host.files.realPath(copies) === copies ? packageNamesIn(host, copies) : []).map((name) => {
    const folder = path.join(copies, name);
    const [copy = '', owner = ''] = [folder, holder].map((each) => relativePath(host.platform, root, each));
    return { folder, location: isolatedLocationOf(copy) ?? childLocation(owner, name) };
  });
}

function removeOwnFolder(folder: string): void {
  for (const name of [path.basename(COPIES_FOLDER), ...HIDING_FILES.keys()]) {
    rmSync(path.join(folder, name), { recursive: true, force: true });
  }
  try {
    rmdirSync(folder);
  } catch {
    // Someone keeps something else there.
  }
}

/** Where a copy is not beside the node_modules folders that have its peers and their types, symlinks to those stand in. */
function mirrorNodeModules(project: Project, owner: string, place: CopyPlace): void {
  // An isolated layout has one more, in its store, for what packages use without declaring it.
  const inStore = isIsolatedOwner(project, owner) ? [path.posix.dirname(owner), owner] : [];
  for (const location of new Set([...(place === 'project' ? [] : ['', ownerFolderOf(owner)]), ...inStore])) {
    const symlink = pathBelow(
      holderOf(project, '', place),
      childLocation(holderLocationOf(location), '').slice(0, -1),
    );
    const nodeModules = folderAt(project, childLocation(location, ''));
    if (inspect(symlink) && path.resolve(symlink, '..', readlinkSync(symlink)) === nodeModules) continue;
    rmSync(symlink, { force: true });
    linkFolder(nodeModules, symlink);
  }
}

function holderOf(project: Project, owner: string, place: CopyPlace): string {
  if (place === 'project') return folderAt(project, holderLocationOf(owner));
  const { host, root } = project;
  const notes = host.notesFolder(root);
  // The project's lock has made LOCKSTEP_HOME, which may be behind a symlink.
  return path.join(
    realPathOrSame(host, path.join(notes, '../..')),
    path.relative(path.join(notes, '../..'), notes),
    IN_PROJECT_NOTES.copies,
    holderLocationOf(owner),
  );
}

function withinHolder(location: string, place: CopyPlace): string {
  return `${COPIES_FOLDER}/${place === 'home-untransformed' ? 'like_node_modules/' : ''}${folderName(location)}`;
}
