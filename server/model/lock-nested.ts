// Locks up to version 1: `dependencies` nest like folders, and `version` holds a specifier of any kind.
import type { Platform } from './host';
import { asObject, asString, type JsonObject } from './json';
import type { JsonPath } from './json-position';
import { isTarballName } from './local-path';
import { readCommonFields, targetLocation, type LockEntry } from './lock-entry';
import { childLocation, readRequirements } from './package';
import { splitNameAndRange } from './specifier';

export function readNestedEntries(
  platform: Platform,
  root: string,
  lock: JsonObject,
): Map<string, LockEntry> {
  const entries = new Map<string, LockEntry>();
  const readChildren = (parent: JsonObject, parentLocation: string, parentPath: JsonPath): void => {
    for (const [name, value] of Object.entries(asObject(parent.dependencies))) {
      const json = asObject(value);
      const entry = readEntry(name, json, childLocation(parentLocation, name), [
        ...parentPath,
        'dependencies',
        name,
      ]);
      if (entry.resolvedField === 'version' && isFolderSpecifier(entry.resolved)) {
        // One entry stands for both the symlink and the folder behind it.
        const target = targetLocation(platform, root, entry.resolved);
        entries.set(entry.location, { ...entry, target, requirements: new Map() });
        if (!entries.has(target)) entries.set(target, { ...entry, location: target, resolved: undefined });
        readChildren(json, target, entry.path);
      } else {
        entries.set(entry.location, entry);
        readChildren(json, entry.location, entry.path);
      }
    }
  };
  readChildren(lock, '', []);
  return entries;
}

function readEntry(name: string, json: JsonObject, location: string, path: JsonPath): LockEntry {
  const version = asString(json.version);
  const alias = version?.startsWith('npm:') ? splitNameAndRange(version.slice('npm:'.length)) : undefined;
  const isSource = !alias && version !== undefined && /[:/\\]/.test(version);
  const from = asString(json.from);
  return {
    location,
    name: alias?.name ?? name,
    version: isSource ? undefined : (alias?.range ?? version),
    resolved: isSource ? version : asString(json.resolved),
    requirements: readRequirements({ dependencies: json.requires }, { withDev: false }),
    path,
    resolvedField: isSource ? 'version' : 'resolved',
    from: from?.startsWith(`${name}@`) ? from.slice(name.length + 1) : from,
    ...readCommonFields(json),
    isBundled: json.bundled === true,
    hasShrinkwrap: false,
  };
}

function isFolderSpecifier(resolved: string | undefined): resolved is string {
  return resolved !== undefined && resolved.startsWith('file:') && !isTarballName(resolved);
}
