// Carries out a plan's changes to files: what goes is retired, and what comes is fetched into its place.
import { setMaxListeners } from 'node:events';
import { unlinkSync } from 'node:fs';
import path from 'node:path';
import type { LockEntry } from '../../../server/model/lock/lock-entry';
import { isInNodeModules, parentLocation } from '../../../server/model/package';
import { folderAt } from '../../../server/model/project';
import { contentsOf } from '../disk/journal';
import { hasCode, move, remove } from '../disk/move';
import { inspect, linkFolder, writablePath } from '../disk/node-modules';
import { EngineError } from '../messages';
import { fetchPackage } from '../store/fetch';
import { commandsOf } from './commands';
import { dropIfOptional, type Placing } from './placing';
import { enclosingPackage, type Placement, type Plan } from './plan';
import { behind } from './survey';

export interface Sourcing {
  usesHardLinks?: boolean;
  /** Download addresses that are known, although the lock leaves them out. */
  addresses?: Map<string, string>;
}

/** A node_modules that is a symlink is replaced by a folder, as npm does. The journal is kept in it, so this comes first. */
export function removeSymlinkedNodeModules({ job, project }: Placing, { clearings }: Plan): void {
  for (const location of clearings.filter((each) => !isInNodeModules(each))) {
    unlinkSync(writablePath(project.root, location));
    job.emit({
      kind: 'warning',
      message: `${location} was not a real folder, so it has been replaced by one.`,
    });
  }
}

export function retireOld({ project, journal, behindLinks }: Placing, plan: Plan): void {
  const { removals, clearings, placements, commands } = plan;
  const replaced = placements.filter(({ replaces }) => replaces);
  const whole = new Set([
    ...clearings.filter((location) => isInNodeModules(location) && !isMount(folderAt(project, location))),
    ...removals.map(({ location }) => location),
    ...replaced.filter(({ keepsNested }) => !keepsNested).map(({ entry }) => entry.location),
  ]);
  const goesWithAnother = (location: string): boolean => {
    const parent = path.posix.dirname(location);
    return parent !== '.' && (whole.has(parent) || goesWithAnother(parent));
  };
  // A link that is nested in a retired package goes with it.
  for (const location of behindLinks.keys()) if (goesWithAnother(location)) behindLinks.delete(location);
  const outermost = [...whole, ...commands.stale].filter((location) => !goesWithAnother(location));
  journal.retire([
    ...outermost.map((location) => behind(behindLinks, location)),
    ...replaced.flatMap(({ entry, keepsNested }) =>
      keepsNested ? contentsOf(project.root, behind(behindLinks, entry.location)) : [],
    ),
  ]);
}

/** Returns the packages whose files suggest that they have something to build. */
export async function placeNew(
  placing: Placing,
  { placements }: Plan,
  sourcing: Sourcing,
): Promise<Set<LockEntry>> {
  const { job, journal, behindLinks, dropped } = placing;
  const locationsOf = (isRefilled: boolean): string[] =>
    placements
      .filter(({ keepsNested = false }) => keepsNested === isRefilled)
      .map(({ entry }) => behind(behindLinks, entry.location));
  journal.willMake(locationsOf(false), locationsOf(true));

  // After one failure the rest is called off. It is waited for all the same, or the undo would race it.
  const failure = new AbortController();
  const signal = AbortSignal.any([job.signal, failure.signal]);
  setMaxListeners(0, signal);
  const builders = new Set<LockEntry>();
  const tasks = new Map<string, Promise<void>>();
  let done = 0;
  const place = async (placement: Placement): Promise<void> => {
    const { entry } = placement;
    await tasks.get(enclosingPackage(entry.location));
    try {
      const isSkipped = signal.aborted || dropped.has(entry);
      if (!isSkipped && (await placeOne(placing, placement, sourcing, signal))) builders.add(entry);
    } catch (error) {
      if (!signal.aborted) dropIfOptional(placing, entry, error);
    }
    job.emit({ kind: 'progress', message: 'Installing', done: ++done, total: placements.length });
  };
  for (const placement of placements) {
    tasks.set(
      placement.entry.location,
      place(placement).catch((error: unknown) => failure.abort(error)),
    );
  }
  await Promise.all(tasks.values());
  signal.throwIfAborted();
  return builders;
}

async function placeOne(
  placing: Placing,
  placement: Placement,
  sourcing: Sourcing,
  signal: AbortSignal,
): Promise<boolean> {
  const { project, graph, npm, journal, behindLinks } = placing;
  const { entry, bundler, keepsNested } = placement;
  const { location, target } = entry;
  const real = behind(behindLinks, location);
  const folder = writablePath(project.root, real);
  const isNested = isInNodeModules(parentLocation(location));
  // A bundle that lacks one of the packages that it lists gets that from the registry.
  if (bundler && (inspect(folder) || bundler.location !== parentLocation(location))) return true;
  // The tarball above may have brought something to this place without saying so.
  if (isNested && !keepsNested) remove(folder);
  if (target !== undefined) return (makeSymlink(placing, entry, target, folder), false);

  const spare = keepsNested ? journal.spareLocationFor(real) : undefined;
  const request = {
    location,
    name: entry.name,
    version: entry.version,
    integrity: entry.integrity,
    resolved: entry.resolved ?? sourcing.addresses?.get(location),
    destination: spare ? writablePath(project.root, spare) : folder,
    usesHardLinks: sourcing.usesHardLinks,
    commands: commandsOf(graph, entry).map(({ file }) => file),
    isFromRegistry: () => graph.isFromRegistry(entry),
    isDirect: () => graph.isDirect(entry),
  };
  const { hasInstallScripts } = await fetchPackage(project.root, request, npm, signal);
  for (const inner of spare ? contentsOf(project.root, spare) : []) {
    move(path.join(project.root, inner), path.join(folder, path.posix.basename(inner)));
  }
  return hasInstallScripts;
}

function makeSymlink(
  { project }: Placing,
  { location, name }: LockEntry,
  target: string,
  folder: string,
): void {
  try {
    linkFolder(folderAt(project, target), folder, folderAt(project, location));
  } catch (error) {
    if (!hasCode(error, /^E(NOTSUP|PERM|NOSYS)$/)) throw error;
    const message = `This disk cannot make the symlink that ${name} needs. To copy local folders instead, add --install-links.`;
    throw new EngineError({ code: 'ENOSYMLINKS', message });
  }
}

/** Such as a build's cache, mounted at node_modules/.cache. It can be neither moved nor deleted. */
function isMount(folder: string): boolean {
  if (!path.basename(folder).startsWith('.')) return false;
  const stats = inspect(folder);
  return stats !== undefined && stats.isDirectory() && stats.dev !== inspect(path.dirname(folder))?.dev;
}
