// Arborist cannot read all that we accept: backslashes in a path off Windows, some fields of older locks, and a
// dependency that only a link provides. It is shown files without those, and they are put back in what it writes.
import { asObject, isObject, type JsonObject } from '../../../server/model/text/json';
import { localManifests } from '../../../server/model/manifests/local-folders';
import { relativePath } from '../../../server/model/host';
import { styleOf } from '../../../server/model/text/json-edit';
import { LOCK_NAMES } from '../../../server/model/lock/lock';
import type { LockEntry } from '../../../server/model/lock/lock-entry';
import { sortedByName } from '../../../server/model/text/name-order';
import { SECTIONS } from '../../../server/model/package';
import { folderAt, type Project } from '../../../server/model/project';
import { parseSpecifier } from '../../../server/model/manifests/specifier';
import type { JsonPath } from '../../../server/model/text/json-position';

export interface Presentation {
  /** What Arborist reads, by path. */
  reads: Map<string, string>;
  /** What to save, given what Arborist has written. */
  restore(file: string, text: string): string;
}

/** One value that Arborist is shown differently. Undefined leaves it out. */
interface Disguise {
  path: JsonPath;
  real: unknown;
  shown: unknown;
}

/** `unpublished` names the dependencies that Arborist is not to look for. */
export function presentFiles(project: Project, unpublished: string[]): Presentation {
  const { host, root, lock } = project;
  const reads = new Map<string, string>();
  const disguises = new Map<string, Disguise[]>();
  const inLock: Disguise[] = [];

  for (const { file, folder, value } of localManifests(project)) {
    const own = disguisesOf(value, unpublished);
    if (own.length === 0) continue;
    disguises.set(file.path, own);
    reads.set(file.path, edited(file.text, own, 'shown'));
    const entry = ['packages', relativePath(host.platform, root, folder)];
    inLock.push(
      ...own.filter(({ shown }) => shown).map((each) => ({ ...each, path: [...entry, ...each.path] })),
    );
  }
  if (lock) {
    const own = [...lock.entries.values()].flatMap((entry) => disguisesOfEntry(entry, lock.version));
    inLock.push(...own);
    // Also a merge that is not on the disk.
    reads.set(lock.file.path, edited(lock.file.text, own, 'shown'));
  }
  const lockFiles = LOCK_NAMES.map((name) => folderAt(project, name));
  for (const file of lockFiles) disguises.set(file, inLock);

  return {
    reads,
    restore(file, text) {
      const restored = edited(text, disguises.get(file) ?? [], 'real');
      return lockFiles.includes(file) ? withSymlinkSetting(restored) : restored;
    },
  };
}

function disguisesOf(manifest: JsonObject, unpublished: string[]): Disguise[] {
  return Object.keys(SECTIONS).flatMap((section) =>
    Object.entries(asObject(manifest[section])).flatMap(([name, real]): Disguise[] => {
      const specifier = typeof real === 'string' ? parseSpecifier(name, real) : undefined;
      const path = [section, name];
      if (specifier && 'packageName' in specifier && unpublished.includes(specifier.packageName)) {
        return [{ path, real, shown: undefined }];
      }
      if (specifier?.kind !== 'local' || process.platform === 'win32' || !String(real).includes('\\')) {
        return [];
      }
      const { anchor, path: spelled } = specifier.local;
      return [{ path, real, shown: `file:${anchor === 'home' ? '~/' : ''}${spelled}` }];
    }),
  );
}

function disguisesOfEntry(
  { path, suggestedLink, resolved, from }: LockEntry,
  lockVersion: number,
): Disguise[] {
  const hidden = (field: string, real: string): Disguise => ({
    path: [...path, field],
    real,
    shown: undefined,
  });
  return [
    suggestedLink !== undefined && hidden('link', suggestedLink),
    // Relative to the registry. Without it, the package is found there by its version.
    resolved !== undefined && /^[^:]+\/-\/[^:]+\.tgz$/.test(resolved) && hidden('resolved', resolved),
    // The entry has it without the package's name in front.
    lockVersion === 0 && from !== undefined && { path: [...path, 'from'], real: from, shown: from },
  ].filter((each) => each !== false);
}

/** Going back to the real values, one that Arborist has changed stays changed. */
function edited(text: string, disguises: Disguise[], to: 'real' | 'shown'): string {
  if (disguises.length === 0) return text;
  const json = JSON.parse(text) as JsonObject;
  for (const { path, real, shown } of disguises) {
    const [section, key] = [path.slice(0, -1), String(path.at(-1))];
    // Arborist drops a manifest's section that it takes for empty.
    if (to === 'real' && shown === undefined && section.length === 1) json[String(section[0])] ??= {};
    const parent = section.reduce<unknown>((value, step) => asObject(value)[step], json);
    if (!isObject(parent) || (to === 'real' && parent[key] !== shown)) continue;
    parent[key] = to === 'real' ? real : shown;
    if (section.length === 1) json[String(section[0])] = sortedByName(parent);
  }
  return `${JSON.stringify(json, null, styleOf(text).indent)}\n`;
}

function withSymlinkSetting(lockText: string): string {
  if (process.env.NODE_PRESERVE_SYMLINKS !== '1') return lockText;
  const {
    name,
    version,
    lockfileVersion,
    preserveSymlinks = true,
    ...rest
  } = JSON.parse(lockText) as JsonObject;
  const lock = { name, version, lockfileVersion, preserveSymlinks, ...rest };
  return `${JSON.stringify(lock, null, styleOf(lockText).indent)}\n`;
}
