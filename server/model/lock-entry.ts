import { relativePath, type Platform } from './host';
import type { JsonPath } from './json-position';
import { parseLocalPath, resolveLocalPath } from './local-path';
import type { Package } from './package';

/** One package in a lock, whichever version of the format it was read from. */
export interface LockEntry extends Package {
  path: JsonPath;
  /** The field that holds `resolved`: old locks keep it in `version`. */
  resolvedField: 'resolved' | 'version';
  /** The specifier that an old lock's entry was installed by. */
  from?: string;
  isDev: boolean;
  isOptional: boolean;
  isPeer: boolean;
  isBundled: boolean;
  hasShrinkwrap: boolean;
}

/** The location that a locked symlink leads to, however its path is spelled. */
export function targetLocation(platform: Platform, root: string, specifier: string): string {
  const local = parseLocalPath(specifier);
  const target = resolveLocalPath(platform, root, local);
  return target === undefined ? local.path : relativePath(platform, root, target);
}
