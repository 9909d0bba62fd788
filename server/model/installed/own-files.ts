/** In each node_modules folder, where Lockstep keeps its own things. npm ignores names that start with a dot. */
export const OWN_FOLDER = '.lockstep';

/** Lists the packages that are installed but whose scripts have not run, by their `allowScripts` keys. */
export const HELD_SCRIPTS = `node_modules/${OWN_FOLDER}/held-scripts.json`;
