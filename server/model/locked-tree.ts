import { readManifest } from './manifest';
import { oncePer } from './once-per';
import {
  isInNodeModules,
  reachableFrom,
  resolveEdges,
  type Edge,
  type Package,
  type PackageTree,
} from './package';
import { asPackage, folderAt, type Project } from './project';

// What a package in node_modules requires does not depend on the manifests, so it outlives a keystroke.
const lockedEdges = new WeakMap<Package, Edge[]>();

/** The lock as npm sees it: a local folder's own manifest outranks what the lock remembers of it. */
export const lockedTree = oncePer((project: Project): PackageTree => {
  const folders = new Map<string, Package>(project.members.map((member) => [member.location, member]));
  const tree: PackageTree = {
    source: 'lock',
    at(location) {
      const entry = folders.get(location) ?? project.lock?.entries.get(location);
      if (!entry || folders.has(location) || isInNodeModules(location)) return entry;
      const manifest = readManifest(project.host, folderAt(project, location));
      const current = manifest && !manifest.problem ? asPackage(location, manifest, true) : entry;
      folders.set(location, current);
      return current;
    },
    edgesOf(dependent) {
      let edges = lockedEdges.get(dependent);
      if (!edges) lockedEdges.set(dependent, (edges = resolveEdges(tree, dependent)));
      return edges;
    },
  };
  return tree;
});

/** The locked packages that the manifests lead to, with the members themselves. */
export const neededPackages = oncePer((project: Project): Set<Package> => {
  // Version 1 marks peers but does not say who requires them.
  const { lock } = project;
  const peers = lock && lock.version < 2 ? [...lock.entries.values()].filter(({ isPeer }) => isPeer) : [];
  return reachableFrom(lockedTree(project), [...project.members, ...peers]);
});
