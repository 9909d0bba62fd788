// Reads a project from its folder.
import { realPathOrSame, relativePath, type Host } from '../host';
import { readNpmLock } from '../managers/npm/read-lock';
import { readManifest, type Manifest } from '../manifests/manifest';
import { readOverrides } from '../manifests/overrides';
import type { Requirement } from '../package';
import { asPackage, type Member, type Project } from '../project/project';
import { readNpmrc } from '../settings/npm-settings';
import { findPackageManager } from './find-manager';
import { findWorkspaceFolders } from './workspaces';

/** Undefined when the folder has no manifest. What is known of `earlier`'s workspaces is kept where it still holds. */
export function loadProject(host: Host, folder: string, earlier?: Project): Project | undefined {
  const root = realPathOrSame(host, folder);
  const manifest = readManifest(host, root);
  if (!manifest) return undefined;

  const manager = findPackageManager(host, manifest);
  const isNpm = manager.command === 'npm';
  const npmLock = isNpm ? readNpmLock(host, root) : undefined;
  const known = new Map(earlier?.members.slice(1).map((member) => [member.manifest.folder, member]));
  const asWorkspace = (folder: string): Member | [] => {
    const [manifest, member] = [folder !== root && readManifest(host, folder), known.get(folder)];
    if (!manifest) return [];
    if (member?.manifest.file !== manifest.file) return asMember(host, root, manifest);
    // Its edges into npm's lock depend on nothing but the two files.
    return npmLock && npmLock === earlier?.npmLock ? member : { ...member, edges: undefined };
  };
  const rootMember = asMember(host, root, manifest);
  const folders = findWorkspaceFolders(host, manifest);
  const workspaces = folders.flatMap(asWorkspace);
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
    npmLock,
    manager,
    managerSettings: manager.readSettings?.(host, manifest) ?? {},
    overrides: isNpm ? readOverrides(manifest) : [],
    usesLegacyPeerDeps: npmrc['legacy-peer-deps'] === true,
  };
}

function asMember(host: Host, root: string, manifest: Manifest): Member {
  return { ...asPackage(relativePath(host.platform, root, manifest.folder), manifest, true), manifest };
}
