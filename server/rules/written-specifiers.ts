// The specifiers that the specifier rules look at, wherever they are written.
import type { TextFile } from '../model/host';
import { asObject } from '../model/json';
import { replaceValue } from '../model/json-edit';
import type { JsonPath } from '../model/json-position';
import { localSpecifier, parseLocalPath, resolveLocalPath, type LocalPath } from '../model/local-path';
import { lockedTree, reachableFrom } from '../model/locked-tree';
import { findNearbyPackages } from '../model/nearby-packages';
import { folderName, isOutsideRoot, resolvePackage, SECTIONS } from '../model/package';
import { requirementsOf, type Project } from '../model/project';
import { parseSpecifier } from '../model/specifier';
import { UPDATE_LOCK, type Fix } from './rule';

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

export function* manifestSpecifiers(project: Project): Generator<WrittenSpecifier> {
  const tree = lockedTree(project);
  for (const { manifest, location, requirements } of project.members) {
    for (const section of Object.keys(SECTIONS)) {
      for (const [name, value] of Object.entries(asObject(manifest.value[section]))) {
        yield {
          name,
          value,
          place: { file: manifest.file, path: [section, name], part: 'value' },
          from: manifest.folder,
          isOptional: ['optional', 'peerOptional'].includes(requirements.get(name)?.type ?? ''),
          entry: resolvePackage(tree, location, name)?.location,
        };
      }
    }
  }
  const { file } = project.members[0].manifest;
  for (const { name, specifier, path } of project.overrides) {
    if (!path) continue;
    const entry = resolvePackage(tree, '', name)?.location;
    yield {
      name,
      value: specifier,
      place: { file, path, part: 'value' },
      from: project.root,
      isOptional: false,
      entry,
    };
  }
}

const foundByProject = new WeakMap<Project, LocalSpecifier[]>();

export function localSpecifiers(project: Project): LocalSpecifier[] {
  const found =
    foundByProject.get(project) ??
    [...localSpecifiersInManifests(project), ...localSpecifiersInLock(project)].map((written) => ({
      ...written,
      target: resolveLocalPath(project.host.platform, written.from, written.local),
    }));
  foundByProject.set(project, found);
  return found;
}

function* localSpecifiersInManifests(project: Project): Generator<LocalSpecifier> {
  for (const written of manifestSpecifiers(project)) {
    const specifier =
      typeof written.value === 'string' ? parseSpecifier(written.name, written.value) : undefined;
    if (specifier?.kind === 'local')
      yield { ...written, local: specifier.local, mustExist: true, isEditable: true };
  }
}

function* localSpecifiersInLock(project: Project): Generator<LocalSpecifier> {
  const { lock, members, root } = project;
  const entries = [...(lock?.entries.values() ?? [])].filter(({ resolved }) => resolved?.startsWith('file:'));
  if (!lock || entries.length === 0 || members.some(({ manifest }) => manifest.problem)) return;

  const tree = lockedTree(project);
  const needed = reachableFrom(tree, ['']);
  const declared = new Set(
    members.flatMap((member) =>
      requirementsOf(project, member).map(
        ({ name }) => resolvePackage(tree, member.location, name)?.location,
      ),
    ),
  );
  for (const { location, resolved = '', resolvedField, path, target, isOptional, isBundled } of entries) {
    if (!needed.has(location) || isBundled || isOutsideRoot(location)) continue;
    yield {
      name: folderName(location),
      value: resolved,
      place: { file: lock.file, path: [...path, resolvedField], part: 'value' },
      from: root,
      isOptional,
      entry: location,
      local: parseLocalPath(resolved),
      // A folder inside a package is there only after an install.
      mustExist: !declared.has(location) && !resolved.includes('node_modules/'),
      isEditable: target === undefined || resolvedField === 'version',
    };
  }
}

/** Undefined when no relative path leads there. */
export function pointAt(
  project: Project,
  written: LocalSpecifier,
  target: string,
  verb: string,
): Fix | undefined {
  const specifier = localSpecifier(project.host.platform, written.from, target);
  if (!specifier || !written.isEditable) return undefined;
  const { file, path } = written.place;
  return { kind: 'edit', title: `${verb} ${specifier}`, edit: replaceValue(file, path, specifier) };
}

/** For a path that leads nowhere: nearby folders that hold the package, then any folder. */
export function relocationFixes(project: Project, written: LocalSpecifier): Fix[] {
  if (written.place.file === project.lock?.file) return [UPDATE_LOCK];
  const nearby = findNearbyPackages(project)
    .filter(({ name }) => name === written.name)
    .flatMap(({ folder }) => pointAt(project, written, folder, 'Use') ?? []);
  return [
    ...nearby,
    { kind: 'choose-folder', title: 'Choose the folder…', place: written.place, from: written.from },
  ];
}
