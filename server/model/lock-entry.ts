import { relativePath, type Platform } from './host';
import { asString, type JsonObject } from './json';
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
  integrity?: string;
  /** The dependencies that come inside its tarball. */
  bundles?: unknown[];
  isExtraneous: boolean;
  isDev: boolean;
  isOptional: boolean;
  isPeer: boolean;
  isBundled: boolean;
  hasShrinkwrap: boolean;
}

/** The fields that every version of the format spells alike. */
export function readCommonFields(
  json: JsonObject,
): Pick<LockEntry, 'integrity' | 'isDev' | 'isOptional' | 'isPeer' | 'isExtraneous'> {
  return {
    integrity: asString(json.integrity),
    isDev: json.dev === true,
    isOptional: json.optional === true,
    isPeer: json.peer === true,
    isExtraneous: json.extraneous === true,
  };
}

/** The entry in whose node_modules a location is. */
export function parentEntry(entries: Map<string, LockEntry>, location: string): LockEntry | undefined {
  const end = location.lastIndexOf('/node_modules/');
  return end < 0 ? undefined : entries.get(location.slice(0, end));
}

/** The location that a locked symlink leads to, however its path is spelled. */
export function targetLocation(platform: Platform, root: string, specifier: string): string {
  const local = parseLocalPath(specifier);
  const target = resolveLocalPath(platform, root, local);
  return target === undefined ? local.path : relativePath(platform, root, target);
}

export function isLocalEntry({ resolved }: LockEntry): boolean {
  return resolved?.startsWith('file:') ?? false;
}
