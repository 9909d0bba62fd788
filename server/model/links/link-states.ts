// The one state of each link, which `link --list`, the tree, the status bar and the findings all show.
import { linkRecordsOf, type LinkRecord } from '../installed/link-records';
import { readSyncedCopy } from '../installed/synced-copy';
import { readManifest } from '../manifests/manifest';
import { childLocation, type PackageTree } from '../package';
import { folderAt, type Project } from '../project/project';
import { findBuildTask } from './recipes/build-scripts';
import type { Cure, Standing } from './builds/standing';
import { findMissingDependencies } from './copy-dependencies';
import { findMissingEntry, outputOf } from './output';
import { placementsOf, type LinkPlacement } from './placements';

export interface JudgedLink extends LinkPlacement, Standing {}

/** Judging a copy reads whole folders, so it is left to `Host.judgeCopies`. */
export interface CopyQuery {
  root: string;
  link: LinkRecord;
  /** The paths that the project loads it from. */
  copies: string[];
}

export function linkStates(project: Project, installed: PackageTree): JudgedLink[] {
  return placementsOf(project, installed).map((placement) => {
    const standing = judgeLink(project, placement);
    return {
      ...placement,
      ...((standing.state === 'current' && judgeDependencies(project, placement)) || standing),
    };
  });
}

/** Undefined for a link that can be judged without. */
export function copyQueryOf(
  project: Project,
  { link, status, placed }: LinkPlacement,
): CopyQuery | undefined {
  if (status !== 'active' || !link.isSynced) return undefined;
  return { root: project.root, link, copies: placed.map((location) => folderAt(project, location)) };
}

export function judgeLink(project: Project, placement: LinkPlacement): Standing {
  const { link, status } = placement;
  const query = copyQueryOf(project, placement);
  if (query) return (project.host.judgeCopies?.(query) as Standing | undefined) ?? {};
  if (status === 'active') return judgeSymlink(project, link);
  const causes = {
    wiped: `is recorded but not in place, as after ${project.manager.command} has run`,
    gone: 'leads to a folder that holds no package any more',
    unmatched: 'has a range that no locked version is in',
  };
  return {
    state: 'broken',
    reason: `The link from ${link.key} to ${link.path} ${causes[status]}, so your changes there do not load.`,
    cure: status === 'wiped' ? 'restore' : 'unlink',
  };
}

/** A copy keeps the packages that are nested in it after the clone has lost them. */
function judgeDependencies(
  project: Project,
  { link, placed: [location = ''] }: LinkPlacement,
): Standing | undefined {
  const missing = findMissingDependencies(project, link.stage, linkRecordsOf(project).links).filter(
    (name) => !readSyncedCopy(project, location)?.dependencies.includes(childLocation('', name)),
  );
  if (missing.length === 0) return undefined;
  return {
    state: 'unloadable',
    reason: `${link.name} cannot load ${missing.join(', ')}.`,
    cure: 'build',
    missing,
  };
}

/** The app has the folder itself, so all that can be wrong is that it cannot be loaded. */
function judgeSymlink({ host }: Project, { name, path, folder }: LinkRecord): Standing {
  const source = readManifest(host, folder);
  const unloadable = (cause: string, cure?: Cure): Standing => ({
    state: 'unloadable',
    reason: `${path} ${cause}, so ${name} cannot be loaded.`,
    cure,
  });
  if (!source || source.problem) return unloadable('has a package.json that cannot be read');
  const missing = findMissingEntry(host, source);
  if (!missing) return { state: 'current' };
  if (!findMissingEntry(host, outputOf(host, source))) {
    return unloadable(`has ${missing} only as it is published`, 'sync');
  }
  return unloadable(`has no ${missing} yet`, findBuildTask(host, source) && 'build');
}
