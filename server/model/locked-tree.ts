import type { Lock } from './lock';
import { readManifest } from './manifest';
import { isInNodeModules, resolvePackage, type Package, type PackageTree } from './package';
import { asPackage, folderAt, type Project } from './project';

/** The lock as npm sees it: a local folder's own manifest outranks what the lock remembers of it. */
export function lockedTree(project: Project, lock: Lock | undefined = project.lock): PackageTree {
  const folders = new Map<string, Package>(project.members.map((member) => [member.location, member]));
  return {
    source: 'lock',
    at(location) {
      const entry = folders.get(location) ?? lock?.entries.get(location);
      if (!entry || folders.has(location) || isInNodeModules(location)) return entry;
      const manifest = readManifest(project.host, folderAt(project, location));
      const current = manifest && !manifest.problem ? asPackage(location, manifest, true) : entry;
      folders.set(location, current);
      return current;
    },
  };
}

/** The locations that the given ones lead to, themselves included, without passing through `avoided`. */
export function reachableFrom(tree: PackageTree, starts: string[], avoided?: Set<string>): Set<string> {
  const reached = new Set(starts);
  for (const location of reached) {
    for (const next of locationsRequiredBy(tree, location)) if (!avoided?.has(next)) reached.add(next);
  }
  return reached;
}

export function locationsRequiredBy(tree: PackageTree, location: string): string[] {
  const dependent = tree.at(location);
  if (!dependent) return [];
  if (dependent.target !== undefined) return [dependent.target];
  return [...dependent.requirements.keys()].flatMap(
    (name) => resolvePackage(tree, location, name)?.location ?? [],
  );
}
