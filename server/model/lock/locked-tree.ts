import { readManifest } from '../manifests/manifest';
import { oncePer } from '../once-per';
import { isInNodeModules, type Package, type PackageTree } from '../package';
import { asPackage, folderAt, type Project } from '../project';
import { reachableFrom, type Reach } from '../reach';

/** The lock as npm sees it: a local folder's own manifest outranks what the lock remembers of it. */
export const lockedTree = oncePer((project: Project): PackageTree => {
  const folders = new Map<string, Package>(project.members.map((member) => [member.location, member]));
  return {
    source: 'lock',
    indexCount: project.lock?.entries.size ?? 0,
    at(location) {
      if (isInNodeModules(location)) return project.lock?.entries.get(location);
      const entry = folders.get(location) ?? project.lock?.entries.get(location);
      if (!entry || folders.has(location)) return entry;
      const manifest = readManifest(project.host, folderAt(project, location));
      const current = manifest && !manifest.problem ? asPackage(location, manifest, true) : entry;
      folders.set(location, current);
      return current;
    },
  };
});

/** The locked packages that the manifests lead to, with the members themselves. */
export const neededPackages = oncePer((project: Project): Reach => {
  // Version 1 marks peers but does not say who requires them.
  const { lock } = project;
  const peers = lock && lock.version < 2 ? [...lock.entries.values()].filter(({ isPeer }) => isPeer) : [];
  return reachableFrom(lockedTree(project), [...project.members, ...peers]);
});
