// What Lockstep has to know of a package manager. A folder of `managers` describes one, and changes nothing itself.
import type { Host } from '../host';
import type { Manifest } from '../manifests/manifest';
import type { Setting } from '../settings/settings-files';
import type { ParsedFile } from '../text/json';
import type { JsonPath } from '../text/position';
import type { ManagerCommands } from './manager-commands';
import type { ManagerProgram } from './manager-program';
import type { ManagerTraits } from './manager-traits';
import type { RegistryReader } from './registry-access';

export interface PackageManager extends ManagerCommands, ManagerTraits {
  command: 'npm' | 'pnpm' | 'yarn' | 'bun';
  program: ManagerProgram;
  /** In order of precedence. */
  lockNames: string[];
  /** Its command for installing exactly what is locked. */
  frozenInstall: string;
  /** Its record in node_modules of what is installed. It writes that as an install ends, and Vite hashes it. */
  index?: string;
  layout: LayoutTraits;
  /** Where in the root's manifest it reads overrides, the usual place first. */
  overridesFields: JsonPath[];
  /** The settings file where every version of it reads overrides, if it has one. */
  overridesFile?: string;
  /** The commands that change node_modules. Without a command, this is tried on an empty string. */
  changingCommands: RegExp;
  /**
   * Whether it sees only the folder that it is run in. An update then needs each range, and a change in a workspace
   * can lose packages until an install in the root.
   */
  seesOneFolder?: boolean;
  /** Whether a workspace may have workspaces of its own. */
  nestsWorkspaces?: boolean;
  /** Beyond `file`, the protocols that are followed by a folder's path. */
  pathProtocols?: string[];
  /** Whether it keeps packages in zip files, and has no node_modules. */
  usesPlugAndPlay?(host: Host, root: Manifest): boolean;
  readSettings?(host: Host, root: Manifest): ManagerSettings;
  /** Undefined for npm, whose own library reads its configuration. */
  registries?: RegistryReader;
}

interface LayoutTraits {
  /** Which `Layout` reads its node_modules, and which `Linker` changes it. */
  kind: 'locked' | 'installed';
  /** In a node_modules, the folder of real packages, each at `<id>/node_modules/<name>`, that the rest are symlinks to. */
  isolatedStore?: string;
  /** What it does to a folder that node_modules has a symlink to, to follow its name in a sentence. Every link is then a copy. */
  symlinkHarm?: string;
}

export interface ManagerSettings {
  /** Its own settings file in the root. */
  source?: ParsedFile;
  /** The files that `source` takes further settings from. */
  included?: ParsedFile[];
  /** Patterns, in place of the manifest's `workspaces`. */
  workspaces?: unknown;
  /** Each package's specifier, by `catalogKey`. */
  catalogs?: Map<string, Setting>;
  /** A key ends in a package's name, perhaps with a range. What comes before that differs between managers. */
  overrides?: Map<string, Setting>;
  /** The path of each patch file, by the package that it is for. */
  patches?: Map<string, Setting>;
  /** In place of the manager's own, for the version that the project pins. */
  overridesFields?: JsonPath[];
}

/** For a sentence. npm's usual name comes first there, although its other name outranks it. */
export function nameLocksOf({ lockNames }: PackageManager): string {
  return lockNames
    .toSorted((one, other) => Number(other.includes('-lock.')) - Number(one.includes('-lock.')))
    .join(' or ');
}
