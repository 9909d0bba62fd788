// What an install has to do, as data: the difference between the chosen packages and what is on the disk.
import type { NpmEntry } from '../../../server/model/managers/npm/npm-lock';
import { npmLockOf } from '../../../server/model/managers/npm/npm-project';
import {
  isInNodeModules,
  isOutsideRoot,
  isPackageLocation,
  isTopLevel,
  ownerFolderOf,
  parentLocation,
} from '../../../server/model/package';
import { ownFolders } from '../../../server/model/project/local-folders';
import { memberAt } from '../../../server/model/project/project';
import { asObject, asString } from '../../../server/model/text/json';
import type { ChangeableProject } from '../disk/changeable-project';
import type { NpmOptions } from '../npm/configuration';
import { planCommands, type CommandPlan } from './commands';
import type { FilePlan, Placement } from './file-plan';
import type { Graph } from './graph';
import { isAsLocked, readInstalled } from './installed-record';
import type { Selection } from './selection';
import { isAtOrBelow, takeSurvey, type Found, type Survey } from './survey';

export interface Plan extends FilePlan {
  commands: CommandPlan;
}

interface Manner {
  /** As `ci`: nothing that is installed is kept. */
  isClean?: boolean;
  /** Only add: nothing that is installed is removed or replaced. */
  keepsInstalled?: boolean;
  /** Locations to fill afresh, although they look right. */
  distrusted?: string[];
}

export function makePlan(
  project: ChangeableProject,
  graph: Graph,
  selection: Selection,
  npm: NpmOptions,
  manner: Manner,
): Plan {
  const inner = [...graph.lock.entries.keys()].filter(
    (each) => !isPackageLocation(each) && !isOutsideRoot(each),
  );
  const owners = [...ownFolders(project), ...inner].filter((owner) => selection.isOwnerHere(owner));
  const survey = takeSurvey(project, owners);
  const installed = manner.isClean ? new Map<string, Found>() : survey.packages;
  const versionOf = (found: Found): string | undefined =>
    asString(readInstalled(project, survey, found)?.manifest.version);

  const isRight = (entry: NpmEntry): boolean => {
    const found = installed.get(entry.location);
    if (!found || manner.keepsInstalled) return found !== undefined;
    if (manner.distrusted?.includes(entry.location) || found.target !== graph.symlinkTargetOf(entry)) {
      return false;
    }
    if (entry.target !== undefined || graph.bundlerOf(entry)) return true;
    const record = readInstalled(project, survey, found);
    return record !== undefined && isAsLocked(entry, record);
  };
  const wanted = [...selection.wanted.values()];
  const right = new Set(wanted.filter(isRight));
  const rightParents = new Set([...right].map(({ location }) => parentLocation(location)));
  for (const entry of wanted.filter((each) => !right.has(each) && !each.isOptional)) {
    const bundler = graph.bundlerOf(entry);
    if (bundler?.location === parentLocation(entry.location)) right.delete(bundler);
  }

  const placements = new Map<string, Placement>();
  const isUnderNewFolder = (location: string): boolean => {
    const above = enclosingPackage(location);
    return (
      placements.has(above) && !(placements.get(above)?.keepsNested && above === parentLocation(location))
    );
  };
  for (const entry of wanted) {
    const [{ location }, bundler] = [entry, graph.bundlerOf(entry)];
    const isLost = isUnderNewFolder(location);
    if (bundler ? !placements.has(bundler.location) : right.has(entry) && !isLost) continue;
    const found = installed.get(location);
    const keepsNested =
      !isLost &&
      rightParents.has(location) &&
      found?.target === undefined &&
      entry.target === undefined &&
      !entry.bundles &&
      !asObject(survey.index[location]).bundleDependencies;
    placements.set(location, {
      entry,
      bundler,
      keepsNested,
      replaces: found && { version: versionOf(found) },
    });
  }

  const removals = manner.keepsInstalled
    ? []
    : findRemovals(project, graph, selection, survey, installed, placements);
  const kept = wanted.filter(({ location }) => !placements.has(location) && installed.has(location));
  const folders = wanted.filter(
    ({ location, target }) =>
      target !== undefined &&
      (placements.has(location) ||
        isTopLevel(location) ||
        !(isOutsideRoot(target) || isInNodeModules(target))),
  );
  const plan = {
    graph,
    selection,
    survey,
    removals: removals.map((found) => ({ location: found.location, version: versionOf(found) })),
    clearings: manner.isClean ? everythingIn(project, survey) : obstaclesTo(placements, survey, selection),
    placements: [...placements.values()],
    kept,
    folders,
  };
  return { ...plan, commands: planCommands(project, plan, npm) };
}

function findRemovals(
  project: ChangeableProject,
  { lock }: Graph,
  { wanted, scope }: Selection,
  { index }: Survey,
  installed: Map<string, Found>,
  placements: Map<string, Placement>,
): Found[] {
  const gone = new Set<string>();
  const inBundles = new Set<string>();
  return [...installed.values()].filter(({ location }) => {
    const parent = parentLocation(location);
    const [entry, before] = [lock.entries.get(location), npmLockOf(project)?.entries.get(location)];
    // Not every lock lists what a package bundles.
    const isListedAlone = location in index && !asObject(index[location]).inBundle;
    const isInBundle = inBundles.has(parent) || (wanted.get(parent)?.bundles && !isListedAlone);
    if (isInBundle && !placements.has(parent)) inBundles.add(location);
    if (wanted.has(location) || isInBundle) return false;

    const owner = ownerFolderOf(location);
    // A folder that is no longer a dependency keeps what it installed for itself.
    const isOurs = owner === '' || lock.entries.has(owner) || before !== undefined;
    const parentEntry = lock.entries.get(parent);
    const isInScope =
      !scope ||
      (entry
        ? scope.has(entry)
        : before !== undefined || (parent !== '' && !!parentEntry && scope.has(parentEntry)));
    return (gone.has(parent) || (isOurs && isInScope)) && gone.add(location);
  });
}

/** The package that a location is inside, if any. A package may hold a folder that has a node_modules of its own. */
export function enclosingPackage(location: string): string {
  let above = parentLocation(location);
  while (isInNodeModules(above) && !isPackageLocation(above)) above = above.slice(0, above.lastIndexOf('/'));
  return above;
}

function obstaclesTo(placements: Map<string, Placement>, survey: Survey, { scope }: Selection): string[] {
  const locations = [...placements.keys()];
  return [
    ...survey.obstacles.filter((obstacle) => locations.some((location) => isAtOrBelow(location, obstacle))),
    // npm's linked strategy keeps its packages in .store.
    ...survey.others.filter((other) => placements.has(other) || (other === 'node_modules/.store' && !scope)),
  ];
}

/** A scope's folder stays if a development link is in it. */
function everythingIn(
  project: ChangeableProject,
  { packages, others, obstacles, behindLinks }: Survey,
): string[] {
  const linked = [...behindLinks.keys()];
  const isScopeOfLink = (location: string): boolean =>
    linked.some((each) => each.slice(0, each.lastIndexOf('/')) === location);
  return [
    ...packages.keys(),
    ...obstacles,
    ...others.filter((location) => memberAt(project, ownerFolderOf(location)) && !isScopeOfLink(location)),
  ].filter((location) => !isOutsideRoot(location));
}
