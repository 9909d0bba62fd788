// Filling node_modules from nothing, the other cores would be idle while Arborist loads and reads the lock.
// So the locked packages are filled in a staging folder meanwhile, and renamed into place when it asks for them.
import { OWN_FOLDER } from '../../../server/model/installed/own-files';
import { existsSync } from 'node:fs';
import { isAnythingInstalled } from '../../../server/model/installed/installed-tree';
import { isOwnInstall } from '../../../server/model/package';
import { folderAt, type Project } from '../../../server/model/project';
import type { InstallOptions } from '../messages';
import { inspect, removeLocation, unnoticedByNpm, writablePath } from '../disk/node-modules';
import { entryFor } from './layout';
import { inThread } from './threads';

const STAGING = `node_modules/${OWN_FOLDER}/staging`;

/** By the path that each is meant for. */
const staged = new Map<string, { entry: string; folder: string; isFilled: Promise<boolean> }>();

/** Staging is a guess at what Arborist will want. A wrong one costs only time. */
export async function whileStaging<Result>(
  project: Project,
  { isClean, update, workspaces = [], npmFlags = [], usesHardLinks = false }: InstallOptions,
  install: () => Promise<Result>,
): Promise<Result> {
  const isPartial =
    update ?? (workspaces.length > 0 || npmFlags.some((flag) => flag.startsWith('--package-lock-only')));
  const isShared = inspect(folderAt(project, 'node_modules'))?.isSymbolicLink();
  if (isPartial || isShared || (!isClean && isAnythingInstalled(project))) return install();

  const withDev = !npmFlags.includes('--omit=dev') && process.env.NODE_ENV !== 'production';
  const staging = writablePath(project.root, STAGING);
  for (const { location, integrity, isOptional, isDev, index } of project.lock?.entries.values() ?? []) {
    const entry =
      integrity && isOwnInstall(location) && !isOptional && (withDev || !isDev) && entryFor(integrity);
    if (!entry || !existsSync(entry)) continue;
    const folder = `${staging}/${index}`;
    const isFilled = inThread('fillFromEntry', entry, folder, usesHardLinks).catch(() => false);
    staged.set(folderAt(project, location), { entry, folder, isFilled });
  }
  try {
    return await install();
  } finally {
    await Promise.all([...staged.values()].map(({ isFilled }) => isFilled));
    staged.clear();
    try {
      discardStaging(project);
    } catch {
      // The next change does it.
    }
  }
}

/** Returns whether it put that entry's files at `destination`. */
export async function takeStaged(entry: string, destination: string): Promise<boolean> {
  const found = staged.get(destination);
  return (
    found?.entry === entry && (await found.isFilled) && inThread('moveContents', found.folder, destination)
  );
}

export function discardStaging({ root }: Project): void {
  unnoticedByNpm(root, () => removeLocation(root, STAGING));
}
