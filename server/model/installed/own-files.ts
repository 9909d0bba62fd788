import { childLocation, folderName, parentLocation } from '../package';

/** In each node_modules folder, where Lockstep keeps its own things. npm ignores names that start with a dot. */
export const OWN_FOLDER = '.lockstep';

/** Lists the packages that are installed but whose scripts have not run, by their `allowScripts` keys. */
export const HELD_SCRIPTS = `node_modules/${OWN_FOLDER}/held-scripts.json`;

/** Where the real package waits while a link has its location. */
export function asideLocationOf(location: string): string {
  return childLocation(parentLocation(location), `${OWN_FOLDER}/aside/${folderName(location)}`);
}
