// Whether what a link has put in place can be loaded, and how its build stands. The CLI, the tree and the findings all ask here.
import { relativePath, type BuildActivity, type Host } from '../host';
import { readSyncedCopy } from '../installed/synced-copy';
import { readManifest } from '../manifests/manifest';
import { folderAt, type Project } from '../project/project';
import { findBuildScript } from './build-scripts';
import type { LinkState } from './link-states';
import { findMissingEntry, outputFoldersOf, readOutput } from './output';

export type BuildState = BuildActivity | 'not-built' | 'outdated';

const MAX_FILES = 3000;

/** Why a link cannot be loaded, and what to do about it. */
export function findUnloadable(
  project: Project,
  { link, placed }: LinkState,
): { message: string; cure?: 'build' | 'sync' } | undefined {
  const { host, root } = project;
  for (const location of placed) {
    const siblings = (link.isSynced && readSyncedCopy(project, location)?.siblings) || {};
    for (const [inner, folder] of [['', link.folder], ...Object.entries(siblings)] as const) {
      const present = readManifest(host, folderAt(project, `${location}/${inner}`));
      const missing = present && findMissingEntry(host, present);
      const output = missing && readOutput(host, folder);
      if (!output) continue;
      const path = relativePath(host.platform, root, folder);
      const consequence = `so ${link.name} cannot be loaded`;
      if (!findMissingEntry(host, output)) {
        return link.isSynced
          ? {
              message: `The copy of ${path} has no ${missing}, ${consequence}. Check "files" in its package.json, then run: lockstep link --restore`,
            }
          : {
              message: `${path} has no ${missing}, ${consequence}. To use it as it would be published, link it with --sync.`,
              cure: 'sync',
            };
      }
      const cause = `${path} has no ${missing} yet, ${consequence}.`;
      return findBuildScript(host, output.source)
        ? { message: `${cause} To build it, link it with --build.`, cure: 'build' }
        : { message: `${cause} Build it there.` };
    }
  }
  return undefined;
}

/** Undefined when there is nothing to say: it has no build, or that is up to date and not running. */
export function buildStateOf(project: Project, state: LinkState): BuildState | undefined {
  const { host } = project;
  if (state.status !== 'active') return undefined;
  const activity = host.builds?.activityIn(state.link.folder);
  if (activity) return activity;
  if (findUnloadable(project, state)) return 'not-built';
  return isOlderThanSource(host, state.link.folder) ? 'outdated' : undefined;
}

function isOlderThanSource(host: Host, folder: string): boolean {
  const output = readOutput(host, folder);
  if (!output || output.isStandIn || !findBuildScript(host, output.source)) return false;
  const built = outputFoldersOf(host, output.source);
  return built.length > 0 && newestIn(host, [host.platform.path.join(folder, 'src')]) > newestIn(host, built);
}

function newestIn({ files, platform }: Host, folders: string[]): number {
  const paths = [...folders];
  let newest = 0;
  for (const path of paths) {
    const time = files.modified?.(path);
    if (time !== undefined) newest = Math.max(newest, time);
    else if (paths.length < MAX_FILES) {
      const names = files
        .names(path)
        .filter((name) => !/^\.|^node_modules$|\.(test|spec|stories)\.|^__/.test(name));
      paths.push(...names.map((name) => platform.path.join(path, name)));
    }
  }
  return newest;
}
