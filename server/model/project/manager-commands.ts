// The commands that have a package manager make a change.
import type { Lock } from '../lock/lock';
import type { Requirement } from '../package';

export interface ManagerCommands {
  /** The arguments for its command. */
  wordsFor(change: PackageChange): string[];
  /** The commands that change locked versions and leave the ranges as they are. */
  stepsToMove(moves: LockMove[], hasWorkspaces: boolean): Step[];
  /** For a manager whose install leaves a workspace's former copy of a package, which would hide the right one. */
  wordsToTidy?(lock: Lock): string[] | undefined;
  /** False for a declaration that `stepsToMove` cannot move. An update raises its range instead. */
  canMoveInPlace?(declared: Placed): boolean;
  /** Whether those commands can name a version. Otherwise they take the newest that the range allows. */
  namesVersions: boolean;
  /** Whether any update looks every tag up again. */
  refreshesTags?: boolean;
  /** Whether its lock has one version for each range, so that members with the same range move together and no others. */
  locksByRange?: boolean;
  /** The arguments that install a clone and write no tracked file. */
  wordsForClone(install: CloneInstall): string[];
}

interface CloneInstall {
  hasLock: boolean;
  ignoresScripts: boolean;
  /** Install only the root and these workspaces, if the manager can. */
  only?: { name: string; location: string }[];
}

export type PackageChange =
  /** `lock` installs nothing, where the manager can do that. */
  | { kind: 'install' | 'reinstall' | 'lock' }
  /** No names means all. */
  | { kind: 'update'; names: string[]; raisesRanges?: boolean }
  /** These two are run in the folder of the package that they change. */
  | { kind: 'add'; specifiers: string[]; section?: Section; isExact?: boolean; isInWorkspaceRoot: boolean }
  | { kind: 'remove'; names: string[]; isInWorkspaceRoot: boolean };

type Section = 'dev' | 'optional' | 'peer';

export interface Placed {
  /** Of the member that declares it. */
  location: string;
  section?: Section;
  isTag: boolean;
  isAlias: boolean;
  usesCatalog: boolean;
  /** Whether the default catalog has its name, used or not. */
  isInCatalog: boolean;
}

export interface LockMove extends Placed {
  name: string;
  /** As the member's package.json has it, as it stands after a catalog, and with the version in place of that range. */
  declared: string;
  specifier: string;
  pinned: string;
  /** Whether every member that declares it is to have the newest version in its range. */
  isNewestEverywhere: boolean;
}

/** A command's arguments, and the member in whose folder it is run. */
export interface Step {
  location: string;
  words: string[];
}

export function byMember(moves: LockMove[]): [location: string, moves: LockMove[]][] {
  return [...new Set(moves.map(({ location }) => location))].map((location) => [
    location,
    moves.filter((move) => move.location === location),
  ]);
}

export function wordFor({ name, declared }: LockMove): string {
  return `${name}@${declared}`;
}

export function sectionFor({ type }: Requirement): Section | undefined {
  return type === 'dev' || type === 'optional' ? type : undefined;
}
