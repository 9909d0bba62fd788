// The chains of dependencies that bring a package in.
import { installedTree } from '../installed/installed-tree';
import { isRead } from '../lock/lock';
import { isInRange } from '../manifests/ranges';
import { splitNameAndRange } from '../manifests/specifier';
import {
  edgesOf,
  folderName,
  followSymlink,
  isInNodeModules,
  type Package,
  type PackageTree,
} from '../package';
import { lockedTree, lockOf } from '../project/locked-tree';
import type { Member } from '../project/member';
import type { Project } from '../project/project';
import { describeChain, type Step } from './chain';
import { isKnownByLock } from './listing';

export interface Explanation {
  name: string;
  version?: string;
  location: string;
  /** Each starts at the root or a workspace, and ends at this copy. */
  chains: Step[][];
}

/** One package's need of another. `found` is what is at the name, which may be a symlink to `to`. */
export interface Use {
  from: Package;
  to: Package;
  found: Package;
  step: Step;
}

interface Uses {
  source: PackageTree['source'];
  /** The last step of the shortest way to each package, nearest first. The root and the workspaces have none. */
  first: Map<Package, Use | undefined>;
  of: Map<Package, Use[]>;
}

/** For each copy of `name` or `name@range`. */
export function explain(project: Project, query: string, members?: Member[]): Explanation[] {
  const { uses, copies } = findCopies(project, query, members);
  return copies.map((copy) => chainsTo(uses, copy));
}

export function findCopies(
  project: Project,
  query: string,
  members: Member[] = project.members,
): { uses: Uses; copies: Package[] } {
  const { name, range = '*' } = splitNameAndRange(query);
  const findIn = (tree: PackageTree): { uses: Uses; copies: Package[] } => {
    const uses = findUses(tree, members);
    const isNamed = (each: Package): boolean =>
      each.name === name ||
      (isInNodeModules(each.location)
        ? folderName(each.location) === name
        : !!uses.of.get(each)?.some(({ step }) => step.name === name));
    return {
      uses,
      copies: [...uses.of.keys()].filter((each) => isNamed(each) && isInRange(each.version, range)),
    };
  };
  if (!isRead(lockOf(project))) return findIn(installedTree(project));
  const installed = isKnownByLock(project) ? undefined : findIn(installedTree(project));
  // The lock also knows the packages that are left out, or for other systems.
  return installed?.copies.length ? installed : findIn(lockedTree(project));
}

function findUses(tree: PackageTree, members: Member[]): Uses {
  const starts = members.flatMap(({ location }) => tree.at(location) ?? []);
  const first: Uses['first'] = new Map(starts.map((start) => [start, undefined]));
  const of: Uses['of'] = new Map();
  for (const from of first.keys()) {
    for (const { requirement, found } of edgesOf(tree, from)) {
      const to = found && followSymlink(tree, found);
      if (!found || !to || to === from) continue;
      const step = {
        ...stepAt(to),
        name: requirement.name,
        declared: requirement.specifier,
        type: requirement.type,
      };
      const use = { from, to, found, step };
      if (!first.has(to)) first.set(to, use);
      of.set(to, [...(of.get(to) ?? []), use]);
    }
  }
  return { source: tree.source, first, of };
}

/**
 * All chains would run to millions, so this gives the shortest through each package that requires the copy, and
 * through each direct dependency that leads to it.
 */
export function chainsTo({ first, of }: Uses, copy: Package): Explanation {
  const chainTo = (end: Package): Step[] => {
    const use = first.get(end);
    return use ? [...chainTo(use.from), use.step] : [stepAt(end)];
  };
  const chains = (of.get(copy) ?? []).map(({ from, step }) => [...chainTo(from), step]);
  const onwards = new Map<Package, Step[]>([[copy, []]]);
  for (const [reached, rest] of onwards) {
    for (const { from, step } of of.get(reached) ?? []) {
      if (!first.get(from)) chains.push([stepAt(from), step, ...rest]);
      else if (!onwards.has(from)) onwards.set(from, [step, ...rest]);
    }
  }
  const isDirect = (chain: Step[]): boolean =>
    !chain.slice(0, -1).some(({ location }) => location === copy.location);
  const distinct = new Map(chains.filter(isDirect).map((chain) => [describeChain(chain), chain]));
  return { ...stepAt(copy), chains: [...distinct.values()].sort((one, other) => one.length - other.length) };
}

function stepAt({ name, version, location }: Package): Step {
  return { name, version, location };
}
