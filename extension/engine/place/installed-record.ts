// Whether an installed package is the locked one. Its manifest says which version it is, but not where it came from.
import { readFileSync } from 'node:fs';
import type { LockEntry } from '../../../server/model/lock/lock-entry';
import type { Project } from '../../../server/model/project';
import { asObject, asString, type JsonObject } from '../../../server/model/text/json';
import { isIdOf } from '../store/entry';
import type { Found, Survey } from './survey';

export interface Installed {
  manifest: JsonObject;
  /** What npm's index says of it, if that agrees with the manifest. */
  indexed?: JsonObject;
  /** From there, or else from the lock as it was before this install. */
  origin?: { integrity?: string; resolved?: string };
}

/** Undefined when the folder has no readable manifest. */
export function readInstalled(
  { lock }: Project,
  { index }: Survey,
  { location, folder }: Found,
): Installed | undefined {
  let manifest: JsonObject;
  try {
    manifest = asObject(JSON.parse(readFileSync(`${folder}/package.json`, 'utf8').replace(/^\uFEFF/, '')));
  } catch {
    return undefined;
  }
  // `npm install --package-lock-only` rewrites the index and installs nothing.
  const agrees = (version?: string): boolean =>
    isIdOf(`-@${String(manifest.version)}`, { name: '-', version });
  const record = asObject(index[location]);
  const indexed = location in index && !record.link && agrees(asString(record.version)) ? record : undefined;
  const locked = lock?.entries.get(location);
  const origin = indexed
    ? { integrity: asString(indexed.integrity), resolved: asString(indexed.resolved) }
    : locked && locked.target === undefined && agrees(locked.version)
      ? locked
      : undefined;
  return { manifest, indexed, origin };
}

export function isAsLocked(entry: LockEntry, { manifest, origin }: Installed): boolean {
  const id = `${asString(manifest.name) ?? entry.name}@${String(manifest.version)}`;
  if (!isIdOf(id, entry)) return false;
  const isCommit = entry.resolved?.startsWith('git');
  if (entry.integrity && origin?.integrity && !isCommit) {
    const [wanted = [], had = []] = [entry.integrity, origin.integrity].map((text) => text.split(/\s+/));
    return wanted.some((hash) => had.includes(hash));
  }
  // A registry has one tarball for each version.
  const isRegistry = (resolved = ''): boolean => /^$|^https?:.*\/-\/.*\.tgz$/.test(resolved);
  return origin?.resolved === entry.resolved || (isRegistry(entry.resolved) && isRegistry(origin?.resolved));
}
