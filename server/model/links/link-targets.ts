// Which packages a project uses, and so which ones a linked folder stands for: itself, or some members of a monorepo.
import { relativePath } from '../host';
import { installedTree } from '../installed/installed-tree';
import { readManifest, type Manifest } from '../manifests/manifest';
import { parseSpecifier } from '../manifests/specifier';
import { isInNodeModules, isOwnInstall } from '../package';
import { lockedTree, lockOfFolders } from '../project/locked-tree';
import type { Member } from '../project/member';
import { folderAt, membersIn, type Project } from '../project/project';
import { reachableFrom } from '../reach';
import { packageBehindLink } from './placements';
import { membersOf } from './siblings';

interface LinkTarget {
  manifest: Manifest;
  /** Whether the project has a published package of its name. */
  isUsed: boolean;
}

/** Undefined unless the folder is the root of a monorepo, and no package that the project uses itself. */
export function findMemberTargets(project: Project, root: Manifest): LinkTarget[] | undefined {
  const members = root.folder === project.root ? [] : membersOf(project.host, root);
  if (members.length === 0) return undefined;
  const isUsed = usedJudge(project);
  return isUsed(root) ? undefined : members.map((manifest) => ({ manifest, isUsed: isUsed(manifest) }));
}

/** Says whether the project uses a package of that name, and does not load it from that very folder already. */
export function usedJudge(project: Project): (manifest: Manifest) => boolean {
  const { names, folders } = findUsedPackages(project);
  return ({ value, name, folder }) =>
    value.name === name &&
    names.has(name) &&
    !folders.has(relativePath(project.host.platform, project.root, folder));
}

/** By name, the published versions that these members lead to, behind any link. */
export function findUsedVersions(
  project: Project,
  members: Member[] = project.members,
): Map<string, string[]> {
  const tree = lockOfFolders(project) ? lockedTree(project) : installedTree(project);
  const starts = membersIn(project, tree).filter((each) =>
    members.some(({ location }) => location === each.location),
  );
  const versions = new Map<string, string[]>();
  for (const found of reachableFrom(tree, starts)) {
    if (!isOwnInstall(found.location) || found.target !== undefined) continue;
    const { name, version } = (!lockOfFolders(project) && packageBehindLink(project, found)) || found;
    if (version) versions.set(name, [...new Set([...(versions.get(name) ?? []), version])]);
  }
  return versions;
}

/** Whether a workspace, or a folder that the project depends on, has that name. */
export function isLocalPackage(project: Project, name: string): boolean {
  const folders = [...findUsedPackages(project).folders];
  return folders.some((each) => readManifest(project.host, folderAt(project, each))?.name === name);
}

/** The names of the packages required at any depth, and the locations of the local folders among them. */
export function findUsedPackages(project: Project): { names: Set<string>; folders: Set<string> } {
  const tree = lockOfFolders(project) ? lockedTree(project) : installedTree(project);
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
