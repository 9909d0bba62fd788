// What the lock and node_modules have in common: packages at locations, which require others by name.
import { asObject, asString, isObject, type JsonObject } from './text/json';

export interface Package {
  /**
   * The folder, relative to the project's root, with forward slashes. The root is ''. A package in a lock that does not
   * say where it is installed has `lock:` and its key there.
   */
  location: string;
  /** The package's own name, which for an alias is not its folder's. */
  name: string;
  version?: string;
  /** Where it came from, as a specifier. Only the lock knows, and it may omit a registry's address. */
  resolved?: string;
  /** When this is a symlink, the location it leads to. */
  target?: string;
  requirements: Map<string, Requirement>;
  /** Kept here by the tree that the package belongs to, once they have been asked for. */
  edges?: Edge[];
  /** A lock entry's number, below its tree's `indexCount`. */
  index?: number;
}

export interface PackageTree {
  source: 'lock' | 'installed';
  indexCount: number;
  at(location: string): Package | undefined;
  /** The packages directly in the node_modules at a location, for a tree that is read from the disk. */
  namesIn?(nodeModules: string): string[];
  /** Where a requirement leads, in a tree that has that written down. Otherwise it is found by folder, as `require` would. */
  find?(dependent: Package, requirement: Requirement): Package | undefined;
}

/** A requirement, and the package that `require` finds for it. A symlink is not followed. */
export interface Edge {
  dependent: Package;
  requirement: Requirement;
  found?: Package;
}

export type DependencyType = 'prod' | 'dev' | 'optional' | 'peer' | 'peerOptional' | 'workspace';

export interface Requirement {
  name: string;
  specifier: string;
  type: DependencyType;
  /** Another specifier that will do, from `acceptDependencies`. */
  alternative?: string;
  /** The location of a workspace that the root has without a symlink to it, as under pnpm. */
  folder?: string;
  /** The location of the package that a lock has for it, where the lock says so. */
  lockedAt?: string;
  /** Where a lock records it, when that is not the section of its type. */
  section?: string;
}

/** A name that is in several sections counts in the last of these, as it does for npm. */
export const SECTIONS = {
  peerDependencies: 'peer',
  dependencies: 'prod',
  optionalDependencies: 'optional',
  devDependencies: 'dev',
} as const;

const NPMS_ORDER: DependencyType[] = Object.values(SECTIONS);

/** With `order`, a name counts in the last of those types, and no other is read. */
export function readRequirements(
  json: JsonObject,
  { withDev, order = NPMS_ORDER }: { withDev: boolean; order?: DependencyType[] },
): Map<string, Requirement> {
  const requirements = new Map<string, Requirement>();
  order.forEach((type) => {
    const specifiers = json[SECTION_OF_TYPE[type]];
    if (!isObject(specifiers) || (type === 'dev' && !withDev)) return;
    for (const name in specifiers) {
      const specifier = specifiers[name];
      if (typeof specifier !== 'string') continue;
      const isOptionalPeer = type === 'peer' && asObject(asObject(json.peerDependenciesMeta)[name]).optional;
      const alternative = json.acceptDependencies
        ? asString(asObject(json.acceptDependencies)[name])
        : undefined;
      requirements.set(name, { name, specifier, type: isOptionalPeer ? 'peerOptional' : type, alternative });
    }
  });
  return requirements;
}

const SECTION_OF_TYPE: Record<DependencyType, keyof typeof SECTIONS> = {
  prod: 'dependencies',
  workspace: 'dependencies',
  dev: 'devDependencies',
  optional: 'optionalDependencies',
  peer: 'peerDependencies',
  peerOptional: 'peerDependencies',
};

export function sectionOf(type: DependencyType): string {
  return SECTION_OF_TYPE[type];
}

export function isOptional({ type }: Requirement): boolean {
  return type === 'optional' || type === 'peerOptional';
}

export function isPeer({ type }: Requirement): boolean {
  return type === 'peer' || type === 'peerOptional';
}

/** What `require(name)` finds from a location. A symlink is not followed. */
export function resolvePackage<Found extends Package>(
  tree: { at(location: string): Found | undefined },
  from: string,
  name: string,
): Found | undefined {
  for (let location = from; ; location = location.slice(0, Math.max(location.lastIndexOf('/'), 0))) {
    // A node_modules folder is no package, and has no node_modules of its own.
    if (location === 'node_modules' || location.endsWith('/node_modules')) continue;
    const found = tree.at(childLocation(location, name));
    if (found || location === '' || location === '..' || location.endsWith('/..')) return found;
  }
}

export function findRequired(
  tree: Pick<PackageTree, 'at' | 'find'>,
  dependent: Package,
  requirement: Requirement,
): Package | undefined {
  if (requirement.folder !== undefined) return tree.at(requirement.folder);
  return tree.find
    ? tree.find(dependent, requirement)
    : resolvePackage(tree, dependent.location, requirement.name);
}

/** What a locked package in node_modules finds does not depend on the manifests, so its edges outlive a keystroke. */
export function edgesOf(tree: Pick<PackageTree, 'at' | 'find'>, dependent: Package): Edge[] {
  return (dependent.edges ??= [...dependent.requirements.values()].map((requirement) => ({
    dependent,
    requirement,
    found: findRequired(tree, dependent, requirement),
  })));
}

export function followSymlink(tree: PackageTree, found: Package): Package | undefined {
  return found.target === undefined ? found : tree.at(found.target);
}

export function childLocation(parent: string, name: string): string {
  return `${parent}${parent && '/'}node_modules/${name}`;
}

/** The package in whose node_modules a location is. */
export function parentLocation(location: string): string {
  return location.slice(0, Math.max(location.lastIndexOf('/node_modules/'), 0));
}

/** The root, workspace or local folder whose node_modules holds a location, at any depth. */
export function ownerFolderOf(location: string): string {
  return location.slice(0, Math.max(`/${location}/`.indexOf('/node_modules/') - 1, 0));
}

/** Whether a location is where a package is installed, and not a folder of the project or one inside a package. */
export function isPackageLocation(location: string): boolean {
  return location === childLocation(parentLocation(location), folderName(location));
}

export function isTopLevel(location: string): boolean {
  return location === childLocation('', folderName(location));
}

export function isInNodeModules(location: string): boolean {
  return location.startsWith('node_modules/') || location.includes('/node_modules/');
}

export function lockLocation(key: string): string {
  return `lock:${key}`;
}

/** Whether a location is that of a package which an install brings, and not a folder of the user's. */
export function isDependencyLocation(location: string): boolean {
  return location.startsWith('lock:') || isInNodeModules(location);
}

export function isOutsideRoot(location: string): boolean {
  return location === '..' || location.startsWith('../') || location.startsWith('/') || location[1] === ':';
}

/** Whether a location is in one of the project's node_modules folders, not in some outside folder's. */
export function isOwnInstall(location: string): boolean {
  return isInNodeModules(location) && !isOutsideRoot(location);
}

/** Whether a location is the root or a folder of the project's own, such as a workspace. */
export function isOwnFolder(location: string): boolean {
  return !isInNodeModules(location) && !isOutsideRoot(location);
}

/** The last part of a location, with its scope. */
export function folderName(location: string): string {
  const last = location.lastIndexOf('/');
  const scope = location.lastIndexOf('/', last - 1) + 1;
  return location.slice(last > 0 && location[scope] === '@' ? scope : last + 1);
}

export function nameAndVersion({ name, version }: { name: string; version?: string }): string {
  return version ? `${name}@${version}` : name;
}
