// node_modules as it is. npm's own index of it can be stale, so each package is read when it is asked for.
import { realPathOrSame, relativePath, type Host } from '../host';
import type { NpmLock } from '../lock/npm-lock';
import { readManifest } from '../manifests/manifest';
import { oncePer } from '../once-per';
import {
  folderName,
  isInNodeModules,
  isOwnFolder,
  nameAndVersion,
  type Package,
  type PackageTree,
} from '../package';
import { asPackage, folderAt, memberAt, type Project } from '../project/project';
import { isInCopiesFolder, isolatedLocationOf, splitSuffix } from './synced-copy';

export function installedTree(project: Project): PackageTree {
  const packages = new Map<string, Package | undefined>();
  // One look at a node_modules settles that most places which `require` would try are empty, and that the rest are real.
  const parents = new Map<string, Set<string> | undefined>();
  const find = (location: string): Package | undefined => {
    const end = location.lastIndexOf('/');
    const parent = location.slice(0, Math.max(end, 0));
    if (!parents.has(parent)) parents.set(parent, realSubfoldersOf(project, parent));
    const realNames = parents.get(parent);
    return realNames && read(project, location, realNames.has(location.slice(end + 1)));
  };
  return {
    source: 'installed',
    indexCount: 0,
    at(location) {
      if (!packages.has(location)) packages.set(location, find(location));
      return packages.get(location);
    },
  };
}

/** The names that are known to be real paths. Undefined when there is no such folder. */
function realSubfoldersOf(project: Project, location: string): Set<string> | undefined {
  const { files } = project.host;
  const folder = folderAt(project, location);
  if (!files.kind(folder)) return undefined;
  return new Set(
    isInNodeModules(`${location}/`) && files.realPath(folder) === folder ? files.realSubfolders(folder) : [],
  );
}

function read(project: Project, location: string, isReal: boolean): Package | undefined {
  const { host, root } = project;
  const folder = folderAt(project, location);
  const member = memberAt(project, location);
  const manifest = member?.manifest ?? readManifest(host, folder);
  if (!manifest) return undefined;

  const real = isReal ? location : relativePath(host.platform, root, realPathOrSame(host, folder));
  // A synced copy counts as being where our symlink to it is.
  const realLocation = !isReal && isInCopiesFolder(real) ? (isolatedLocationOf(real) ?? location) : real;
  if (realLocation !== location) {
    return { location, name: folderName(location), target: realLocation, requirements: new Map() };
  }
  if (!member) {
    const found = asPackage(location, manifest, isOwnFolder(location));
    if (found.version?.includes('lockstep')) found.version = splitSuffix(found.version).version;
    const extended = project.npmLock && extendedEntries(project.npmLock).get(nameAndVersion(found));
    if (extended) found.requirements = extended.requirements;
    return found;
  }
  // The root requires its workspaces, which its manifest alone does not say.
  return { location, name: member.name, version: member.version, requirements: member.requirements };
}

/** npm 12's extensions leave a package's manifest as it is, so only the lock says what they make it require. */
const extendedEntries = oncePer(
  ({ entries }: NpmLock) =>
    new Map(
      [...entries.values()]
        .filter(({ isExtended }) => isExtended)
        .map((entry) => [nameAndVersion(entry), entry]),
    ),
);

/** The names of the packages directly in a node_modules folder. */
export function packageNamesIn(host: Host, nodeModules: string): string[] {
  const visible = (folder: string): string[] =>
    host.files.subfolders(folder).filter((name) => !name.startsWith('.'));
  return visible(nodeModules).flatMap((name) =>
    name.startsWith('@')
      ? visible(host.platform.path.join(nodeModules, name)).map((scoped) => `${name}/${scoped}`)
      : name,
  );
}

/** Tools leave caches in node_modules, under names that start with a dot. */
export const isAnythingInstalled = oncePer((project: Project): boolean =>
  project.host.files.names(folderAt(project, 'node_modules')).some((name) => !name.startsWith('.')),
);
