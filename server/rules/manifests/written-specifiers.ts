// The specifiers that the specifier rules look at, wherever they are written.
import type { TextFile } from '../../model/host';
import { findNearbyPackages } from '../../model/links/nearby-packages';
import type { NpmLock } from '../../model/lock/npm-lock';
import { isLocalEntry, isOwnedByAnother } from '../../model/managers/npm/entries';
import { comparableNpmLock, lockedRequirements } from '../../model/managers/npm/requirements';
import {
  localSpecifier,
  parseLocalPath,
  resolveLocalPath,
  type LocalPath,
} from '../../model/manifests/local-path';
import { parseSpecifier } from '../../model/manifests/specifier';
import { oncePer } from '../../model/once-per';
import {
  childLocation,
  edgesOf,
  folderName,
  isOptional,
  isOutsideRoot,
  resolvePackage,
  SECTIONS,
} from '../../model/package';
import { lockedTree, neededPackages } from '../../model/project/locked-tree';
import type { Project } from '../../model/project/project';
import { asObject } from '../../model/text/json';
import { replaceValue } from '../../model/text/json-edit';
import type { JsonPath } from '../../model/text/position';
import { UPDATE_LOCK, type Fix } from '../rule';

export const MAX_TARBALL_BYTES = 200 * 1024 * 1024;

export interface WrittenSpecifier {
  name: string;
  /** Not always a string. */
  value: unknown;
  place: { file: TextFile; path: JsonPath; part: 'value' };
  /** The folder that a relative path starts from. */
  from: string;
  isOptional: boolean;
  entry?: string;
}

export interface LocalSpecifier extends WrittenSpecifier {
  local: LocalPath;
  /** Undefined when this system has no such path. */
  target?: string;
  /** Whether to look for the target. What a manifest asks for is judged there, not again in the lock. */
  mustExist: boolean;
  /** A symlink in a version 2 or 3 lock is spelled in several places, so only an install can change it. */
  isEditable: boolean;
}

export const manifestSpecifiers = oncePer((project: Project): WrittenSpecifier[] => {
  const tree = lockedTree(project);
  const written: WrittenSpecifier[] = [];
  for (const member of project.members) {
    const { manifest, requirements } = member;
    const found = new Map(edgesOf(tree, member).map((edge) => [edge.requirement.name, edge.found?.location]));
    for (const section of Object.keys(SECTIONS)) {
      for (const [name, value] of Object.entries(asObject(manifest.value[section]))) {
        const requirement = requirements.get(name);
        written.push({
          name,
          value,
          place: { file: manifest.file, path: [section, name], part: 'value' },
          from: manifest.folder,
          isOptional: requirement !== undefined && isOptional(requirement),
          entry: found.get(name),
        });
      }
    }
  }
  const { file } = project.members[0].manifest;
  for (const { name, specifier, path } of project.overrides) {
    const entry = resolvePackage(tree, '', name)?.location;
    if (path) {
      written.push({
        name,
        value: specifier,
        place: { file, path, part: 'value' },
        from: project.root,
        isOptional: false,
        entry,
      });
    }
  }
  return written;
});

export const localSpecifiers = oncePer((project: Project): LocalSpecifier[] =>
  [...localSpecifiersInManifests(project), ...localSpecifiersInLock(project)].map((written) => ({
    ...written,
    target: resolveLocalPath(project.host.platform, written.from, written.local),
  })),
);

function* localSpecifiersInManifests(project: Project): Generator<LocalSpecifier> {
  for (const written of manifestSpecifiers(project)) {
    const specifier =
      typeof written.value === 'string' ? parseSpecifier(written.name, written.value) : undefined;
    if (specifier?.kind === 'local') {
      const { local } = specifier;
      yield { ...written, local, mustExist: !awaitsInstall(project, written.from, local), isEditable: true };
    }
  }
}

/** A path into a package that the project has yet to install leads somewhere only afterwards. */
function awaitsInstall(
  { host, members, npmLock: lock }: Project,
  from: string,
  { path }: LocalPath,
): boolean {
  const [holder, name] = /^(?:.*\/)?node_modules\/((?:@[^/]+\/)?[^/]+)(?=\/)/.exec(path) ?? [];
  if (!holder || !name || host.files.kind(host.platform.path.resolve(from, holder))) return false;
  return (
    members.some(({ requirements }) => requirements.has(name)) || !!lock?.entries.has(childLocation('', name))
  );
}

export const localEntries = oncePer((lock: NpmLock) => [...lock.entries.values()].filter(isLocalEntry));

function* localSpecifiersInLock(project: Project): Generator<LocalSpecifier> {
  const lock = comparableNpmLock(project);
  if (!lock || localEntries(lock).length === 0) return;

  const declared = new Set(lockedRequirements(project).map(({ entry }) => entry));
  for (const entry of [...localEntries(lock), ...lock.olderLocalEntries]) {
    const { location, resolved = '', resolvedField, path, target } = entry;
    const current = lock.entries.get(location);
    if (!current || !neededPackages(project).has(current) || isOutsideRoot(location)) continue;
    if (entry.isBundled || isOwnedByAnother(lock, current)) continue;
    yield {
      name: folderName(location),
      value: resolved,
      place: { file: lock.file, path: [...path, resolvedField], part: 'value' },
      from: project.root,
      isOptional: entry.isOptional,
      entry: location,
      local: parseLocalPath(resolved),
      // A folder inside a package is there only after an install.
      mustExist: entry === current && !declared.has(entry) && !resolved.includes('node_modules/'),
      isEditable: target === undefined || resolvedField === 'version',
    };
  }
}

export function rewrite(
  { place, isEditable }: LocalSpecifier,
  specifier: string,
  verb: string,
  isSafe = false,
): Fix {
  if (!isEditable) return UPDATE_LOCK;
  return {
    kind: 'edit',
    title: `${verb} ${specifier}`,
    edits: [replaceValue(place.file, place.path, specifier)],
    isSafe,
  };
}

/** For a path that leads nowhere: nearby folders that hold the package, then any folder. */
export function relocationFixes(project: Project, written: LocalSpecifier): Fix[] {
  const { name, place, from } = written;
  if (place.file === project.npmLock?.file) return [UPDATE_LOCK];
  const nearby = findNearbyPackages(project)
    .filter((manifest) => manifest.name === name)
    .flatMap(({ folder }) => localSpecifier(project.host.platform, from, folder) ?? [])
    .map((specifier) => rewrite(written, specifier, 'Use'));
  return [...nearby, { kind: 'choose-folder', title: 'Choose the folder…', place, from }];
}
