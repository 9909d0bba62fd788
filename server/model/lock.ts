import type { Host, Platform, TextFile } from './host';
import { asObject, asString, isObject, parseJson, type JsonObject, type JsonProblem } from './json';
import { targetLocation, type LockEntry } from './lock-entry';
import { readNestedEntries } from './lock-nested';
import { folderName, isInNodeModules, readRequirements } from './package';

/** In order of precedence. */
export const LOCK_NAMES = ['npm-shrinkwrap.json', 'package-lock.json'];
const MAX_LOCK_BYTES = 200 * 1024 * 1024;

export interface Lock {
  file: TextFile;
  fileName: string;
  problem?: JsonProblem;
  /** 0 for a lock from before there were versions. */
  version: number;
  /** The oldest locks list packages without saying what each requires. */
  recordsRequirements: boolean;
  /** By location. Empty when there is a problem. */
  entries: Map<string, LockEntry>;
}

const parsedLocks = new WeakMap<TextFile, Lock>();

export function readLock(host: Host, root: string): Lock | undefined {
  for (const fileName of LOCK_NAMES) {
    const file = host.files.read(host.platform.path.join(root, fileName), MAX_LOCK_BYTES);
    if (!file) continue;
    const lock = parsedLocks.get(file) ?? parseLock(host.platform, root, file, fileName);
    parsedLocks.set(file, lock);
    return lock;
  }
  return undefined;
}

function parseLock(platform: Platform, root: string, file: TextFile, fileName: string): Lock {
  const { value, problem } = parseJson(file);
  const { packages } = value;
  return {
    file,
    fileName,
    problem,
    version: typeof value.lockfileVersion === 'number' ? value.lockfileVersion : 0,
    recordsRequirements: isObject(packages) || value.requires === true,
    entries: isObject(packages)
      ? readFlatEntries(platform, root, packages)
      : readNestedEntries(platform, root, value),
  };
}

function readFlatEntries(platform: Platform, root: string, packages: JsonObject): Map<string, LockEntry> {
  const entries = new Map<string, LockEntry>();
  for (const [key, value] of Object.entries(packages)) {
    const json = asObject(value);
    const location = isInNodeModules(key) ? key : targetLocation(platform, root, key);
    const resolved = asString(json.resolved);
    const symlinkPath = json.link === true ? (resolved ?? '') : undefined;
    entries.set(location, {
      location,
      name: asString(json.name) ?? folderName(location),
      version: asString(json.version),
      resolved: symlinkPath === undefined ? resolved : `file:${symlinkPath.replace(/^file:/, '')}`,
      target: symlinkPath === undefined ? undefined : targetLocation(platform, root, symlinkPath),
      requirements: readRequirements(json, { withDev: !isInNodeModules(location) }),
      path: ['packages', key],
      resolvedField: 'resolved',
      isDev: json.dev === true,
      isOptional: json.optional === true,
      isPeer: json.peer === true,
      isBundled: json.inBundle === true,
      hasShrinkwrap: json.hasShrinkwrap === true,
    });
  }
  return entries;
}
