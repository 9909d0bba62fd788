// The lock of yarn 2 and later. A workspace is an entry like any other, with all its sections as `dependencies`.
import type { TextFile } from '../../host';
import type { Lock, LockedPackage } from '../../lock/lock';
import { isInRange } from '../../manifests/ranges';
import { oncePer } from '../../once-per';
import {
  isDependencyLocation,
  isPeer,
  lockLocation,
  readRequirements,
  sectionOf,
  type Requirement,
} from '../../package';
import type { Project } from '../../project/project';
import { withoutNpmProtocol } from '../../project/specifiers';
import { asObject, asString, type Json, type JsonObject } from '../../text/json';
import { decodeEscapes } from '../../text/percent-escapes';
import { parseYaml } from '../../text/yaml';
import { addEntry, locationFrom, newLock, notRead, symlinkTo } from '../written-lock';
import { isPlain, keyOf, parseDescriptor, patchedBy, replacerOf, type Descriptor } from './descriptors';

const NEWEST_VERSION = 10;

export interface YarnBerryLock extends Lock {
  document: JsonObject;
  /** The dependencies whose descriptor the lock lacks, although it has the package. */
  unmatched: { dependent: LockedPackage; requirement: Requirement }[];
  /** The descriptors that no entry asks for. */
  unasked: (Descriptor & { entry: LockedPackage })[];
}

export function isBerryLock({ text }: TextFile): boolean {
  return /^ ?__metadata:/m.test(text.slice(0, 1000));
}

export function isClassicLock({ text }: TextFile): boolean {
  return /^# yarn lockfile v1/m.test(text.slice(0, 200));
}

const parseOnce = oncePer((file: TextFile) =>
  parseYaml(file, { isTextOnly: true, allowsRepeatedKeys: true }),
);
const latest = new WeakMap<TextFile, { settings: string; lock: YarnBerryLock }>();

/** The edges depend on the resolutions and the catalogs, so a change to those joins the entries again, but parses nothing. */
export function parseYarnBerryLock(project: Project, file: TextFile, fileName: string): YarnBerryLock {
  const { overrides = [], catalogs = [] } = project.managerSettings;
  const settings = [...overrides, ...catalogs].map(([key, { value }]) => `${key} ${value}`).join('\n');
  const known = latest.get(file);
  const lock = known?.settings === settings ? known.lock : readLock(project, file, fileName);
  latest.set(file, { settings, lock });
  return lock;
}

function readLock(project: Project, file: TextFile, fileName: string): YarnBerryLock {
  const isClassic = isClassicLock(file);
  const { value: document, problem }: Json = isClassic ? { value: {} } : parseOnce(file);
  const lock: YarnBerryLock = {
    ...newLock(file, fileName, 'yarn', problem),
    document,
    unmatched: [],
    unasked: [],
  };
  if (isClassic) {
    lock.unsupported = notRead(
      lock,
      [],
      'This is the lockfile of yarn 1, and the project uses a later yarn',
      '"yarn install" converts it',
    );
  } else if (Number(asObject(document.__metadata).version) > NEWEST_VERSION) {
    const reason = `Lockstep reads yarn's lockfile up to version ${NEWEST_VERSION}`;
    lock.unsupported = notRead(lock, ['__metadata', 'version'], reason, 'A newer Lockstep may read it');
  } else {
    // Before version 5 it has no `conditions`.
    lock.records.systems = Number(asObject(document.__metadata).version) >= 5;
    joinEntries(project, lock);
  }
  return lock;
}

interface Keyed extends Descriptor {
  entry: LockedPackage;
  isAsked?: boolean;
}

function joinEntries(project: Project, lock: YarnBerryLock): void {
  const descriptors = new Map<string, Keyed>();
  const byName = new Map<string, Keyed[]>();
  const dependents: [LockedPackage, Descriptor][] = [];
  for (const [key, value] of Object.entries(lock.document)) {
    const json = asObject(value);
    if (typeof json.resolution !== 'string') continue;
    const resolution = parseDescriptor(json.resolution);
    const added = addPackage(project, lock, key, resolution, json);
    dependents.push([added, resolution]);
    const entry = isDependencyLocation(added.location)
      ? added
      : symlinkTo(lock, added.location, added.name, added.path);
    for (const text of key.split(/ *, */)) {
      const keyed = { ...parseDescriptor(text), entry };
      descriptors.set(keyOf(keyed), keyed);
      if (!byName.get(keyed.name)?.push(keyed)) byName.set(keyed.name, [keyed]);
    }
  }
  for (const { range } of descriptors.values()) {
    const patched = patchedBy(range);
    const inner = patched && descriptors.get(keyOf(patched));
    if (inner) inner.isAsked = true;
  }

  const replace = replacerOf(project);
  for (const [dependent, resolution] of dependents) {
    for (const requirement of dependent.requirements.values()) {
      if (isPeer(requirement)) continue;
      const { name, specifier } = requirement;
      const replacement = replace({ name, range: specifier }, resolution);
      const range = replacement?.range ?? specifier;
      const key = keyOf({ name, range });
      // A path or a patch is bound to the package that asks for it.
      const own =
        descriptors.get(key) ??
        descriptors.get(`${key}::locator=${encodeURIComponent(`${resolution.name}@${resolution.range}`)}`);
      const named = byName.get(name) ?? [];
      const found = own ?? named.find((each) => keyOf(each).startsWith(`${key}::`));
      const likely =
        found ?? named.find(({ entry }) => isInRange(entry.version, withoutNpmProtocol(range))) ?? named[0];
      const isSure = isPlain(range) || /^(patch|file|link|portal):/.test(range);
      for (const each of found ? [found] : isSure ? [] : named) each.isAsked = true;
      requirement.lockedAt = likely?.entry.location ?? (isSure ? lockLocation(key) : undefined);
      if (!found && likely && isSure) lock.unmatched.push({ dependent, requirement });
    }
  }
  lock.unasked = [...descriptors.values()].filter((each) => !each.isAsked && !isImplied(lock, each));
}

/** Whether yarn may have a reason for a descriptor that no entry shows. */
function isImplied({ document }: YarnBerryLock, { range, entry }: Keyed): boolean {
  if (range.startsWith('patch:')) return /builtin(<|%3C)[^#]*$/.test(range);
  // Before yarn 4, a package that is its own dependency's peer is listed by its version too.
  const isOwnVersion = Number(asObject(document.__metadata).version) < 7 && range === `npm:${entry.version}`;
  return !isPlain(range) || entry.target !== undefined || isOwnVersion;
}

function addPackage(
  project: Project,
  lock: YarnBerryLock,
  key: string,
  { name, range }: Descriptor,
  json: JsonObject,
): LockedPackage {
  const requirements = readRequirements(json, { withDev: false });
  for (const requirement of requirements.values()) {
    requirement.specifier = withoutNpmProtocol(requirement.specifier);
    const meta = asObject(asObject(json[`${sectionOf(requirement.type)}Meta`])[requirement.name]);
    if (isPeer(requirement)) requirement.type = meta.optional === 'true' ? 'peerOptional' : 'peer';
    else if (meta.optional === 'true') {
      Object.assign(requirement, { type: 'optional', section: 'dependencies' });
    }
  }
  const fields = { name, path: [key], requirements };
  if (range.startsWith('workspace:')) {
    return addEntry(lock, {
      ...fields,
      location: locationFrom(project, '', range.slice('workspace:'.length)),
    });
  }
  const resolved = resolvedIn(project, range);
  const [hash, format = ''] = asString(json.checksum)?.split('/').reverse() ?? [];
  const conditions = asString(json.conditions);
  return addEntry(lock, {
    ...fields,
    location: lockLocation(`${name}@${range}`),
    version: json.version === '0.0.0-use.local' ? undefined : asString(json.version),
    resolved,
    resolvedField: 'resolution',
    target: range.startsWith('link:') ? resolved?.slice('file:'.length) : undefined,
    // A patch changes the archive, and the entry of the package behind it has the original's.
    integrity:
      hash && !patchedBy(range)
        ? `yarn${format || asString(asObject(lock.document.__metadata).cacheKey)}-${hash}`
        : undefined,
    patch: patchIn(project, range),
    systemLimits: conditions
      ? ['os', 'cpu', 'libc'].filter((field) => conditions.includes(`${field}=`))
      : undefined,
  });
}

/** As npm's lock would have it. */
function resolvedIn(project: Project, range: string): string | undefined {
  if (/^npm:[^:]*$/.test(range)) return undefined;
  const patched = patchedBy(range);
  if (patched) return resolvedIn(project, patched.range);
  const [source = '', query] = range.split('::');
  const parameters = new URLSearchParams(query);
  if (isPlain(source)) return parameters.get('__archiveUrl') ?? undefined;
  const path = /^(?:file|link|portal):([^#]*)/.exec(source)?.[1];
  if (path === undefined) {
    return /^(git|https?:|ssh:)/.test(source)
      ? source.replace(/^(?!git)(.*\.git)#commit=/, 'git+$1#').replace('#commit=', '#')
      : undefined;
  }
  return `file:${locationFrom(project, ownerIn(project, parameters), decodeEscapes(path))}`;
}

/** The folder where a path starts: that of the package which declares it, and the root for a resolution. */
function ownerIn(project: Project, parameters: URLSearchParams): string {
  const { range } = parseDescriptor(parameters.get('locator') ?? '');
  if (!range) return '';
  return /^(?:workspace|file):(.*)/.exec(resolvedIn(project, range) ?? range)?.[1] ?? '';
}

/** yarn's builtin patches are not the project's, and it may wrap one of those around the project's own. */
function patchIn(project: Project, range: string): LockedPackage['patch'] {
  const patched = patchedBy(range);
  if (!patched) return undefined;
  const [selector = '', query] = range.slice(range.indexOf('#') + 1).split('::');
  const path = decodeEscapes(selector)
    .split('&')
    .map((each) => each.replace(/^.*!/, ''))
    .find((each) => !/^~?builtin</.test(each));
  if (path === undefined) return patchIn(project, patched.range);
  const parameters = new URLSearchParams(query);
  const folder = path.startsWith('~/') ? '' : ownerIn(project, parameters);
  return {
    path: locationFrom(project, folder, path.replace(/^~\//, '')),
    hash: parameters.get('hash') ?? undefined,
  };
}
