import { installedTree } from './installed-tree';
import { relativePath } from './host';
import { readLinkRecords } from './link-records';
import { lockedTree } from './locked-tree';
import { findNearbyPackages } from './nearby-packages';
import { isInNodeModules } from './package';
import { reachableFrom } from './reach';
import { membersIn, type Project } from './project';
import { parseSpecifier } from './specifier';

export interface LinkCandidate {
  name: string;
  version?: string;
  folder: string;
  /** Relative to the project's root. */
  path: string;
}

/** Nearby folders that hold a package the project uses, and does not load from that folder already. */
export function findLinkCandidates(project: Project, otherFolders: string[]): LinkCandidate[] {
  const { names, folders } = findUsedPackages(project);
  const linked = new Set(readLinkRecords(project).links.map(({ folder }) => folder));
  return findNearbyPackages(project, otherFolders)
    .map(({ name, version, folder }) => ({
      name,
      version,
      folder,
      path: relativePath(project.host.platform, project.root, folder),
    }))
    .filter(({ name, folder, path }) => names.has(name) && !folders.has(path) && !linked.has(folder));
}

/** The names of the packages required at any depth, and the locations of the local folders among them. */
export function findUsedPackages(project: Project): { names: Set<string>; folders: Set<string> } {
  const tree = project.lock ? lockedTree(project) : installedTree(project);
  const names = new Set<string>();
  const folders = new Set<string>();
  for (const { location, requirements } of reachableFrom(tree, membersIn(project, tree))) {
    if (!isInNodeModules(location)) folders.add(location);
    for (const { name, specifier } of requirements.values()) {
      const alias = specifier.startsWith('npm:') ? parseSpecifier(name, specifier) : undefined;
      names.add(alias && 'packageName' in alias ? alias.packageName : name);
    }
  }
  return { names, folders };
}
