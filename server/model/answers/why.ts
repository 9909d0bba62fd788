// The chains of dependencies that bring a package in.
import { installedTree, isAnythingInstalled } from '../installed/installed-tree';
import { lockedTree } from '../lock/locked-tree';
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
import type { Member, Project } from '../project';
import { describeChain, type Step } from './chain';

export interface Explanation {
  name: string;
  version?: string;
  location: string;
  /** Each starts at the root or a workspace, and ends at this copy. */
  chains: Step[][];
}

interface Use {
  from: Package;
  to: Package;
  step: Step;
}

/**
 * For each copy of `name` or `name@range`. All chains would run to millions, so it gives the shortest
 * through each package that requires the copy, and through each direct dependency that leads to it.
 */
export function explain(project: Project, query: string, members: Member[] = project.members): Explanation[] {
  const explainIn = (tree: PackageTree): Explanation[] =>
    explainFrom(
      tree,
      members.flatMap(({ location }) => tree.at(location) ?? []),
      query,
    );
  const installed = isAnythingInstalled(project) || !project.lock ? explainIn(installedTree(project)) : [];
  // The lock also knows the packages that are left out, or for other systems.
  return installed.length > 0 || !project.lock ? installed : explainIn(lockedTree(project));
}

function explainFrom(tree: PackageTree, starts: Package[], query: string): Explanation[] {
  const { name, range = '*' } = splitNameAndRange(query);
  const firstUses = new Map<Package, Use | undefined>(starts.map((start) => [start, undefined]));
  const usesOf = new Map<Package, Use[]>();
  for (const from of firstUses.keys()) {
    for (const { requirement, found } of edgesOf(tree, from)) {
      const to = found && followSymlink(tree, found);
      if (!to || to === from) continue;
      const step = {
        ...stepAt(to),
        name: requirement.name,
        declared: requirement.specifier,
        type: requirement.type,
      };
      const use = { from, to, step };
      if (!firstUses.has(to)) firstUses.set(to, use);
      usesOf.set(to, [...(usesOf.get(to) ?? []), use]);
    }
  }

  const chainTo = (end: Package): Step[] => {
    const use = firstUses.get(end);
    return use ? [...chainTo(use.from), use.step] : [stepAt(end)];
  };
  const chainsTo = (copy: Package): Step[][] => {
    const chains = (usesOf.get(copy) ?? []).map(({ from, step }) => [...chainTo(from), step]);
    const onwards = new Map<Package, Step[]>([[copy, []]]);
    for (const [reached, rest] of onwards) {
      for (const { from, step } of usesOf.get(reached) ?? []) {
        if (!firstUses.get(from)) chains.push([stepAt(from), step, ...rest]);
        else if (!onwards.has(from)) onwards.set(from, [step, ...rest]);
      }
    }
    const isDirect = (chain: Step[]): boolean =>
      !chain.slice(0, -1).some(({ location }) => location === copy.location);
    const distinct = new Map(chains.filter(isDirect).map((chain) => [describeChain(chain), chain]));
    return [...distinct.values()].sort((one, other) => one.length - other.length);
  };

  const isNamed = (each: Package): boolean =>
    each.name === name ||
    (isInNodeModules(each.location)
      ? folderName(each.location) === name
      : !!usesOf.get(each)?.some(({ step }) => step.name === name));
  return [...usesOf.keys()]
    .filter((each) => isNamed(each) && isInRange(each.version, range))
    .map((copy) => ({ ...stepAt(copy), chains: chainsTo(copy) }));
}

function stepAt({ name, version, location }: Package): Step {
  return { name, version, location };
}
