// The name of everything that a link leaves on the disk. docs/contributing/stored-files.md has the formats.
import { childLocation, folderName, parentLocation } from '../package';

export const LINK_RECORDS_LOCATION = 'node_modules/.dependency-info.json';

/** In each node_modules folder, where Lockstep keeps its own things. npm ignores names that start with a dot. */
export const OWN_FOLDER = '.lockstep';

/** Lists the packages that are installed but whose scripts have not run, by their `allowScripts` keys. */
export const HELD_SCRIPTS = `node_modules/${OWN_FOLDER}/held-scripts.json`;

/** Where npm's index waits while links would make it untrue. */
export const INDEX_ASIDE = `node_modules/${OWN_FOLDER}/.package-lock.json`;

/** Tells a synced copy from an installed package. */
export const SYNCED_MARKER = '.lockstep-synced.json';

/** Under another package manager, this is in each package that we have nested in a copy. */
export const NESTED_MARKER = '.lockstep-nested';

/** Within whichever folder holds them, the copies that node_modules has symlinks to. */
export const COPIES_FOLDER = `${OWN_FOLDER}/copies`;

/** In a clone that Lockstep has made, where no commit can add or remove it. */
export const FETCHED_MARKER = '.git/lockstep-fetched';

export const IN_HOME = { recentLinks: 'recent-links.json', builds: 'builds', managers: 'managers' };

/** In a project's folder under LOCKSTEP_HOME. `copies` stands for the project's root. */
export const IN_PROJECT_NOTES = {
  records: 'links.json',
  copies: 'root',
  watcher: 'watcher',
  releases: 'releases.json',
  vendoring: 'vendoring.json',
  fixes: 'fixes.json',
  stages: 'stages',
};

/** In a link's folder under `stages`. */
export const IN_STAGE = {
  package: 'package',
  origin: 'origin.json',
  recipe: 'recipe.json',
  published: 'published',
};

/** In the same kind of folder, for a clone or a package in one. `store prune` leaves them, since they cannot be made again. */
export const IN_CLONE_NOTES = { corrections: 'commands.json', learned: 'learned.json' };

/** In a linked package's folder under `IN_HOME.builds`. The last three are leases. */
export const IN_BUILDS = {
  note: 'build.json',
  files: 'files',
  source: 'source.json',
  request: 'requested',
  installLog: 'install.log',
  buildLog: 'build.log',
  watchLog: 'watch.log',
  builder: 'builder',
  running: 'running',
  saving: 'saving',
};

/** Beside a link, `aside` holds the real package, and `synced` a copy that is being filled or is lifted for a while. */
export const PARKING = ['aside', 'synced'] as const;

export function asideLocationOf(location: string, kind: (typeof PARKING)[number] = 'aside'): string {
  return childLocation(parentLocation(location), `${OWN_FOLDER}/${kind}/${folderName(location)}`);
}
