// The specifiers that the specifier rules look at, wherever they are written.
import type { Platform, TextFile } from '../../model/host';
import { findNearbyPackages } from '../../model/links/nearby-packages';
import type { Lock, LockedPackage } from '../../model/lock/lock';
import {
  localSpecifier,
  parseLocalPath,
  resolveLocalPath,
  type LocalPath,
} from '../../model/manifests/local-path';
import { unusualDeclarations } from '../../model/manifests/manifest';
import { parseSpecifier } from '../../model/manifests/specifier';
import { oncePer } from '../../model/once-per';
import {
  childLocation,
  findRequired,
  folderName,
  isOptional,
  isOutsideRoot,
  resolvePackage,
} from '../../model/package';
import { comparableLock, lockedTree, lockOf, neededPackages } from '../../model/project/locked-tree';
import { mustBeMet, type Project } from '../../model/project/project';
import { isIndirect, nameInKey } from '../../model/project/specifiers';
import { replaceValue } from '../../model/text/json-edit';
import { findProperty, type JsonPath } from '../../model/text/position';
import { UPDATE_LOCK, type Fix } from '../rule';

interface WrittenSpecifier {
  name: string;
  /** Not always a string. */
  value: unknown;
  place: { file: TextFile; path: JsonPath; part: 'value' };
  /** The folder that a relative path starts from. */
  from: string;
  isOptional: boolean;
  entry?: string;
  /** In a catalog or an override of pnpm, yarn or bun, which counts only when something asks for the package. */
  isSetting?: boolean;
}

export interface LocalSpecifier extends WrittenSpecifier {
  local: LocalPath;
  /** Undefined when this system has no such path. */
  target?: string;
  /** Whether to look for the target. What a manifest asks for is judged there, not again in the lock. */
  mustExist: boolean;
  /** A symlink in a version 2 or 3 lock is spelled in several places, so only an install can change it. */
  isEditable: boolean;
  /** A package is copied or unpacked, a `link` may be any folder, and a `patch` is a file. */
  kind: 'package' | 'link' | 'patch';
  /** What is written before and after the path, when that is not npm's `file:` and nothing. */
  around?: [string, string];
}

/** Less the manifests' plain ranges, and what another manager looks up by name. */
export const manifestSpecifiers = oncePer((project: Project): WrittenSpecifier[] => {
  const tree = lockedTree(project);
  const written: WrittenSpecifier[] = [];
  for (const member of project.members) {
    const { manifest, requirements } = member;
    for (const { section, name, value } of unusualDeclarations(manifest)) {
      if (!project.manager.lacksIndirectSpecifiers && isIndirect(value)) continue;
      const requirement = requirements.get(name);
      written.push({
        name,
        value,
        place: { file: manifest.file, path: [section, name], part: 'value' },
        from: manifest.folder,
        isOptional: requirement !== undefined && isOptional(requirement),
        entry: requirement && findRequired(tree, member, requirement)?.location,
      });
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
  const { catalogs = [], overrides = [] } = project.managerSettings;
  for (const [key, { value, place }] of [...catalogs, ...overrides]) {
    // A range has no path, and `$name` refers to a dependency's specifier.
    if (/^(\$|[\d^~][^/]*$)/.test(value)) continue;
    written.push({
      name: nameInKey(key),
      value,
      place,
      from: project.root,
      isOptional: false,
      isSetting: true,
    });
  }
  return written;
});

export const localSpecifiers = oncePer((project: Project): LocalSpecifier[] => [
  ...[...localSpecifiersInManifests(project)].map((written) => withTarget(project.host.platform, written)),
  ...localSpecifiersInLock(project),
]);

function withTarget(platform: Platform, written: LocalSpecifier): LocalSpecifier {
  return { ...written, target: resolveLocalPath(platform, written.from, written.local) };
}

function* localSpecifiersInManifests(project: Project): Generator<LocalSpecifier> {
  for (const written of manifestSpecifiers(project)) {
    const found = typeof written.value === 'string' ? findPathIn(project, written, written.value) : undefined;
    if (!found) continue;
    // An override to a link that leads nowhere is a known way to leave a package out.
    const mayBeAbsent =
      (written.isSetting && found.kind === 'link') || awaitsInstall(project, written.from, found.local);
    yield { ...written, ...found, mustExist: !mayBeAbsent, isEditable: !isIncluded(project, written.place) };
  }
  for (const [key, { value, place }] of project.managerSettings.patches ?? []) {
    const [name, local] = [nameInKey(key), parseLocalPath(value)];
    yield {
      name,
      value,
      place,
      from: project.root,
      isOptional: false,
      local,
      kind: 'patch',
      around: ['', ''],
      mustExist: true,
      isEditable: !isIncluded(project, place),
    };
  }
}

function findPathIn(
  { manager, root }: Project,
  { name, from }: WrittenSpecifier,
  value: string,
): Pick<LocalSpecifier, 'local' | 'kind' | 'around' | 'from'> | undefined {
  const protocol = manager.pathProtocols?.find((each) => value.startsWith(`${each}:`));
  if (protocol) {
    const local = parseLocalPath(value.slice(protocol.length + 1));
    return { local, from, kind: protocol === 'link' ? 'link' : 'package', around: [`${protocol}:`, ''] };
  }
  // yarn's `patch:name@range#path`, where `~/` is the root. Of several paths, the first is looked at.
  const [, before, path, after = ''] =
    /^(patch:[^#]*#(?:optional!)?(?:~\/)?)(?!optional!|~|builtin<)([^&%]+?)((?:&|::).*)?$/.exec(value) ?? [];
  if (before && path && manager.command === 'yarn') {
    return {
      local: parseLocalPath(path),
      from: before.endsWith('~/') ? root : from,
      kind: 'patch',
      around: [before, after],
    };
  }
  const specifier = parseSpecifier(name, value);
  return specifier.kind === 'local' ? { local: specifier.local, from, kind: 'package' } : undefined;
}

/** A path into a package that the project has yet to install leads somewhere only afterwards. */
function awaitsInstall(project: Project, from: string, { path }: LocalPath): boolean {
  const { host, members } = project;
  const [holder, name] = /^(?:.*\/)?node_modules\/((?:@[^/]+\/)?[^/]+)(?=\/)/.exec(path) ?? [];
  if (!holder || !name || host.files.kind(host.platform.path.resolve(from, holder))) return false;
  return (
    members.some(({ requirements }) => requirements.has(name)) ||
    !!lockOf(project)?.entries.has(childLocation('', name))
  );
}

function* localSpecifiersInLock(project: Project): Generator<LocalSpecifier> {
  const lock = comparableLock(project);
  if (!lock?.writtenPaths?.length) return;

  // The root comes first and declares every workspace, so most entries are found at once.
  const isDeclared = (entry: LockedPackage): boolean =>
    project.members.some((member) => {
      const requirement = member.requirements.get(folderName(entry.location));
      return (
        !!requirement &&
        mustBeMet(project, requirement) &&
        findRequired(lockedTree(project), member, requirement) === entry
      );
    });
  for (const { current, mayBeUndeclared, written } of writtenInLock(lock)(project.host.platform)) {
    if (!neededPackages(project).has(current)) continue;
    yield mayBeUndeclared && !isDeclared(current) ? { ...written, mustExist: true } : written;
  }
}

/** A monorepo's lock has one for each workspace, and a keystroke changes none of them. */
const writtenInLock = oncePer((lock: Lock) =>
  oncePer((platform: Platform) =>
    (lock.writtenPaths ?? []).flatMap((entry) => {
      const { location, resolved = '', resolvedField = 'resolved', path, target } = entry;
      const current = lock.entries.get(location);
      if (!current || isOutsideRoot(location) || entry.isBundled || lock.isOwnedByAnother?.(current)) {
        return [];
      }
      const written = withTarget(platform, {
        name: folderName(location),
        value: resolved,
        place: { file: lock.file, path: [...path, resolvedField], part: 'value' },
        from: platform.path.dirname(lock.file.path),
        isOptional: entry.isOptional,
        entry: location,
        local: parseLocalPath(resolved),
        mustExist: false,
        kind: 'package',
        isEditable: target === undefined || resolvedField === 'version',
      });
      // A folder inside a package is there only after an install.
      return { current, written, mayBeUndeclared: entry === current && !resolved.includes('node_modules/') };
    }),
  ),
);

/** A path in an included settings file starts from that file's folder, and a fix would spell it from the root. */
function isIncluded(
  { managerSettings: { included = [] } }: Project,
  place: LocalSpecifier['place'],
): boolean {
  return included.some(({ file }) => file === place.file);
}

/** `specifier` starts with `file:`, and gets the protocol that was written. */
export function rewrite(
  { place, isEditable, around }: LocalSpecifier,
  specifier: string,
  verb: string,
  isSafe = false,
): Fix {
  // A YAML file may have it from elsewhere, by an alias.
  if (!isEditable || !findProperty(place.file, place.path)) return UPDATE_LOCK;
  const text = around ? around.join(specifier.slice('file:'.length)) : specifier;
  return {
    kind: 'edit',
    title: `${verb} ${text}`,
    edits: [replaceValue(place.file, place.path, text)],
    isSafe,
  };
}

/** For a path that leads nowhere: nearby folders that hold the package, then any folder. */
export function relocationFixes(project: Project, written: LocalSpecifier): Fix[] {
  const { name, place, from } = written;
  if (place.file === lockOf(project)?.file) return [UPDATE_LOCK];
  if (written.kind === 'patch') return [];
  const nearby = findNearbyPackages(project)
    .filter((manifest) => manifest.name === name)
    .flatMap(({ folder }) => localSpecifier(project.host.platform, from, folder) ?? [])
    .map((specifier) => rewrite(written, specifier, 'Use'));
  return written.around
    ? nearby
    : [...nearby, { kind: 'choose-folder', title: 'Choose the folder…', place, from }];
}
