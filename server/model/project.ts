// A project is a root manifest, its workspaces and its lock, read at one moment. All its paths are real paths.
import { realPathOrSame, relativePath, type Host } from './host';
import { readLock, type Lock } from './lock/lock';
import { readManifest, type Manifest } from './manifests/manifest';
import { readOverrides, type Override } from './manifests/overrides';
import { findWorkspaceFolders } from './manifests/workspaces';
import { readNpmrc } from './npm-settings';
import {
  isOwnFolder,
  isPeer,
  readRequirements,
  sectionOf,
  type Package,
  type PackageTree,
  type Requirement,
} from './package';
import { findPackageManager } from './package-managers/find-manager';
import type { ManagerSettings, PackageManager } from './package-managers/package-manager';
import type { Place } from './text/json-position';

export interface Project {
  host: Host;
  root: string;
  /** The root first, then its workspaces. */
  members: [Member, ...Member[]];
  /** Absent when another package manager is in charge. */
  lock?: Lock;
  manager: PackageManager;
  managerSettings: ManagerSettings;
  overrides: Override[];
  usesLegacyPeerDeps: boolean;
}

export interface Member extends Package {
  manifest: Manifest;
}

/** Undefined when the folder has no manifest. */
export function loadProject(host: Host, folder: string): Project | undefined {
  const root = realPathOrSame(host, folder);
  const manifest = readManifest(host, root);
  if (!manifest) return undefined;

  const manager = findPackageManager(host, manifest);
  const isNpm = manager.command === 'npm';
  const rootMember = asMember(host, root, manifest);
  const folders = findWorkspaceFolders(host, manifest);
  const workspaces = folders
    .flatMap((workspace) => (workspace !== root && readManifest(host, workspace)) || [])
    .map((workspace) => asMember(host, root, workspace));
  // With the pattern ".", npm gives the root a symlink in node_modules like any other workspace.
  for (const { name, location } of isNpm && folders.includes(root)
    ? [rootMember, ...workspaces]
    : workspaces) {
    const requirement: Requirement = isNpm
      ? { name, specifier: `file:${location || '.'}`, type: 'workspace' }
      : { name, specifier: `workspace:${location}`, type: 'workspace', folder: location };
    // To the other managers, the root may depend on a published package that has a workspace's name.
    if (isNpm || !rootMember.requirements.has(name)) rootMember.requirements.set(name, requirement);
  }

  const npmrc = readNpmrc(host, host.platform.path.join(root, '.npmrc'));
  return {
    host,
    root,
    members: [rootMember, ...workspaces],
    lock: isNpm ? readLock(host, root) : undefined,
    manager,
    managerSettings: manager.readSettings?.(host, manifest) ?? {},
    overrides: readOverrides(manifest),
    usesLegacyPeerDeps: npmrc['legacy-peer-deps'] === true,
  };
}

export function isNpmProject({ manager }: Project): boolean {
  return manager.command === 'npm';
}

/** Whether each package is at the location that the lock has for it. Otherwise only node_modules says where they are. */
export function isLaidOutAsLocked(project: Project): boolean {
  return isNpmProject(project) && !project.manager.isolatedStore;
}

function asMember(host: Host, root: string, manifest: Manifest): Member {
  return { ...asPackage(relativePath(host.platform, root, manifest.folder), manifest, true), manifest };
}

export function asPackage(location: string, manifest: Manifest, withDev: boolean): Package {
  const { name, version } = manifest;
  return { location, name, version, requirements: readRequirements(manifest.value, { withDev }) };
}

export function memberAt(project: Project, location: string): Member | undefined {
  return project.members.find((member) => member.location === location);
}

/** The workspace in a folder, or else the root. */
export function memberInFolder(project: Project, folder: string): Member {
  return project.members.find(({ manifest }) => manifest.folder === folder) ?? project.members[0];
}

/** The root is among them where a pattern names it. */
export function workspacesOf({ members }: Project): Member[] {
  const [root, ...others] = members;
  return root.requirements.get(root.name)?.specifier === 'file:.' ? members : others;
}

/** What `--workspace` selects: a workspace's name or folder, or the folder that holds several. */
export function workspacesMatching(project: Project, word: string, cwd: string): Member[] {
  const { host } = project;
  const { path } = host.platform;
  const workspaces = workspacesOf(project);
  const folder = realPathOrSame(host, path.resolve(cwd, word));
  const named = workspaces.filter(({ name, manifest }) => name === word || manifest.folder === folder);
  return named.length > 0
    ? named
    : workspaces.filter(({ manifest }) => path.dirname(manifest.folder) === folder);
}

/** The root, its workspaces, and the local dependencies inside it: each may have a node_modules of ours. */
export function ownFolders({ members, lock }: Project): Set<string> {
  const locations = [...members.map(({ location }) => location), ...(lock?.entries.keys() ?? [])];
  return new Set(locations.filter(isOwnFolder));
}

/** Each tree has its own packages for the members, because their edges lead to different places. */
export function membersIn(project: Project, tree: PackageTree): Package[] {
  return project.members.flatMap(({ location }) => tree.at(location) ?? []);
}

export function folderAt(project: Project, location: string): string {
  return project.host.platform.path.resolve(project.root, location);
}

/** The requirements that an install has to meet. */
export function requirementsOf(project: Project, dependent: Package): Requirement[] {
  const all = [...dependent.requirements.values()];
  return all.filter((requirement) => mustBeMet(project, requirement));
}

export function mustBeMet(project: Project, requirement: Requirement): boolean {
  return !project.usesLegacyPeerDeps || !isPeer(requirement);
}

/** Where a member's requirement is written. A workspace is required by a pattern, so its own name stands for it. */
export function declarationOf(
  project: Project,
  member: Member,
  requirement: Requirement,
  part: 'key' | 'value',
): Place {
  const { name, type, specifier } = requirement;
  const workspace =
    type === 'workspace' ? memberAt(project, specifier.slice(specifier.indexOf(':') + 1)) : undefined;
  return workspace
    ? { file: workspace.manifest.file, path: ['name'], part: 'value' }
    : { file: member.manifest.file, path: [sectionOf(type), name], part };
}

/** The files that an install may write and that belong in version control, whether they exist or not. */
export function trackedFiles(project: Project): string[] {
  return [
    ...project.members.map(({ manifest }) => manifest.file.path),
    ...project.manager.lockNames.map((name) => folderAt(project, name)),
  ];
}
