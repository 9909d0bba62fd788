import type * as Engine from '../engine/main';

/** A file of the build, which the commands that only read never load. */
export function loadEngine(): typeof Engine {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- it is not bundled into this file
  return require('./engine.js') as typeof Engine;
}
