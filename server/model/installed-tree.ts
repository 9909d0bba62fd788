// node_modules as it is. npm's own index of it can be stale, so each package is read when it is asked for.
import { realPathOrSame, relativePath, type Host } from './host';
import { readManifest } from './manifest';
import { oncePer } from './once-per';
import { folderName, isOwnFolder, type Package, type PackageTree } from './package';
import { asPackage, folderAt, memberAt, type Project } from './project';

export const NPM_INDEX_LOCATION = 'node_modules/.package-lock.json';

export function installedTree(project: Project): PackageTree {
  const packages = new Map<string, Package | undefined>();
  const folders = new Map<string, boolean>();
  // Most places that `require` would try are in a node_modules that is not there, and one look settles them all.
  const hasParent = (location: string): boolean => {
    const parent = location.slice(0, Math.max(location.lastIndexOf('/'), 0));
    if (!folders.has(parent))
      folders.set(parent, project.host.files.kind(folderAt(project, parent)) !== undefined);
    return folders.get(parent) === true;
  };
  return {
    source: 'installed',
    indexCount: 0,
    at(location) {
      if (!packages.has(location) && hasParent(location)) packages.set(location, read(project, location));
      return packages.get(location);
    },
  };
}

function read(project: Project, location: string): Package | undefined {
  const { host, root } = project;
  const folder = folderAt(project, location);
  const manifest = memberAt(project, location)?.manifest ?? readManifest(host, folder);
  if (!manifest) return undefined;

  const real = realPathOrSame(host, folder);
  const realLocation = real === folder ? location : relativePath(host.platform, root, real);
  if (realLocation !== location) {
    return { location, name: folderName(location), target: realLocation, requirements: new Map() };
  }
  return asPackage(location, manifest, !!memberAt(project, location) || isOwnFolder(location));
}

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
