// The builds as data: which clones to install, and which packages to build, in order.
import { readNote } from '../../../../server/model/disk/builds/notes';
import type { Host } from '../../../../server/model/host';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import {
  findBuildTask,
  findWatchTask,
  type Task,
} from '../../../../server/model/links/recipes/build-scripts';
import { DependencyFinder } from '../../../../server/model/links/siblings';
import { findProjectRoot } from '../../../../server/model/loading/discovery';
import { findPackageManager } from '../../../../server/model/loading/find-manager';
import { readManifest, type Manifest } from '../../../../server/model/manifests/manifest';
import { oncePer } from '../../../../server/model/once-per';
import { isSwitchedOn } from '../../disk/switches';
import type { Build, CloneCommand, Preparation } from '../../link-messages';
import type { Job } from '../../messages';
import { readLearned } from './notes';
import { planInstalls } from './plan-installs';

export function planScripts(job: Job, links: LinkRecord[], host: Host): Preparation {
  const finder = new DependencyFinder(host);
  const needsOf = (dependent: Manifest): Manifest[] => [
    ...finder.siblingsOf(dependent),
    ...finder.siblingsOf(dependent, { withDev: true }),
  ];
  const linked = links.flatMap(({ folder }) => readManifest(host, folder) ?? []);
  const atRunTime = finder.withSiblings(linked);
  const packages = new Map(
    linked.flatMap((each) => inDependencyOrder(each, needsOf)).map((each) => [each.folder, each]),
  );
  const reached = oncePer((each: Manifest) =>
    [false, true].map((withDev) => finder.withSiblings([each], { withDev })),
  );
  const needs = (dependent: Manifest, { folder }: Manifest, withDev: boolean): boolean =>
    !!reached(dependent)[Number(withDev)]?.has(folder);

  const builds = new Map<string, Build>();
  for (const source of packages.values()) {
    const task = findBuildTask(host, source, readNote(source.folder).buildMs !== undefined);
    const owner = task && readManifest(host, task.folder);
    if (!task || !owner) continue;
    const { makes = [], after = [], isTool = true } = builds.get(owner.folder) ?? {};
    // Of two packages that need each other, the one that is needed at run time comes first.
    const earlier = [...packages.values()]
      .filter((other) =>
        [true, false].some((withDev) => needs(source, other, withDev) && !needs(other, source, withDev)),
      )
      .map(({ folder }) => folder);
    const isLoaded = atRunTime.has(source.folder);
    const completing = ('script' in task && readLearned(owner.folder).completing) || [];
    const isOwn = owner.folder === source.folder;
    const watch = isLoaded ? findWatchTask(host, source) : undefined;
    // A watch script does the build script's work, and not that of the scripts which follow that.
    const isEnough = watch && ('line' in watch || (isOwn && completing.length === 0));
    builds.set(owner.folder, {
      ...toCommand(host, task),
      producer: 'scripts',
      name: owner.name,
      completing: completing.map((script) => toCommand(host, { folder: owner.folder, script })),
      watch: isEnough ? toCommand(host, watch) : builds.get(owner.folder)?.watch,
      links: links.filter(({ folder }) => folder === source.folder || makes.includes(folder)),
      makes: [...makes, source.folder],
      after: isOwn ? [...after, ...earlier] : after,
      isTool: isTool && !isLoaded,
    });
  }
  const planned = { packages: [...packages.keys()], builds: withOneWatchEach([...builds.values()]) };
  const wish = { root: job.root, ignoresScripts: isSwitchedOn(job, 'ignore-scripts') };
  return { ...planned, installs: planInstalls(host, wish, planned) };
}

function toCommand(host: Host, task: Task): CloneCommand {
  const { folder } = task;
  const clone = findProjectRoot(host, folder);
  if ('line' in task) return { folder, clone, run: task.line };
  const top = readManifest(host, clone);
  return { folder, clone, run: [top ? findPackageManager(host, top).command : 'npm', 'run', task.script] };
}

/** A monorepo's watch command must not run once for each member, so the last of their builds has it. */
function withOneWatchEach(builds: Build[]): Build[] {
  return builds.map((build) =>
    build === builds.findLast(({ watch }) => watch?.folder === build.watch?.folder)
      ? build
      : { ...build, watch: undefined },
  );
}

function inDependencyOrder(last: Manifest, neededBy: (dependent: Manifest) => Manifest[]): Manifest[] {
  const seen = new Set<string>();
  const visit = (each: Manifest): Manifest[] =>
    seen.has(each.folder) || !seen.add(each.folder) ? [] : [...neededBy(each).flatMap(visit), each];
  return visit(last);
}
