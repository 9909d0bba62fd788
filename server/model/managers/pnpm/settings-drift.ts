// The settings that pnpm records in its lock. A frozen install refuses any difference.
import type { TextFile } from '../../host';
import { MAX_LOCK_BYTES } from '../../lock/lock';
import type { Drift } from '../../project/drift';
import { folderAt, type Project } from '../../project/project';
import { settingsAt, valueAt, type Setting } from '../../settings/settings-files';
import { asObject, asString, asStrings, isObject } from '../../text/json';
import type { JsonPath, Place } from '../../text/position';
import { compareSettings, placeOfSettings, resolveOverrides } from '../compare-settings';
import { checksumOfExtensions, hasHash } from './hashes';
import type { PnpmLock } from './read-lock';
import {
  optionsOf,
  PNPM_WORKSPACE_FILE,
  readPnpmSettings,
  readsOnlyYaml,
  type OptionReader,
} from './settings';

const PNPMFILES = ['.pnpmfile.mjs', '.pnpmfile.cjs'];

/** What pnpm uses when the project does not say. The lock leaves some of them out then. */
const DEFAULTS = {
  autoInstallPeers: true,
  excludeLinksFromLockfile: false,
  dedupePeers: false,
  injectWorkspacePackages: false,
  peersSuffixMaxLength: 1000,
};

export function findSettingsDrift(project: Project, lock: PnpmLock): Drift[] {
  const isYamlOnly = readsOnlyYaml(project.host, project.members[0].manifest) ?? (lock.ownVersions && true);
  const drift = compareAll(project, lock, isYamlOnly ?? false);
  if (drift.length === 0 || isYamlOnly !== undefined || compareAll(project, lock, true).length > 0) {
    return drift;
  }
  const remark = `pnpm 11 and later read this setting only in ${PNPM_WORKSPACE_FILE}. Move it there, or name your version of pnpm in packageManager.`;
  return drift.map((each) => ({ ...each, verdict: 'doubtful', remark }));
}

export function readPnpmfile(project: Project): TextFile | undefined {
  return PNPMFILES.map((name) => project.host.files.read(folderAt(project, name), 1024 * 1024)).find(Boolean);
}

function compareAll(project: Project, lock: PnpmLock, isYamlOnly: boolean): Drift[] {
  const settings = readPnpmSettings(project.host, project.members[0].manifest, isYamlOnly);
  const option = optionsOf(project, isYamlOnly);
  const pnpmfile = readPnpmfile(project);
  // A plugin or a hook can set anything, and we run neither.
  const isScripted =
    !!(option('configDependencies') ?? option('pnpmfile')) || !!pnpmfile?.text.includes('updateConfig');
  const known = (now: Map<string, Setting>, recorded: [string, Setting][]): Map<string, Setting> =>
    new Map(recorded.filter(([key]) => !isScripted || now.has(key)));

  const overrides = resolveOverrides(project, settings.overrides);
  const patches = hashPatches(project, lock, settings.patches);
  const others = isScripted ? [] : [...findChangedOptions(lock, option), ...findChangedHooks(lock, pnpmfile)];
  return [
    compareSettings(project, 'override', overrides, known(overrides, settingsAt(lock.header, ['overrides']))),
    compareSettings(project, 'patch', patches, known(patches, recordedPatches(lock))),
    ...others.map(([subject, path]): Drift => ({
      kind: 'setting',
      verdict: 'refused',
      subject,
      place: option(path.at(-1)?.replace('Checksum', '') ?? '')?.place ?? placeOfSettings(project),
      recordedAt: { file: lock.file, path, part: 'key' },
    })),
    findChangedPnpm(project, lock),
  ].filter((drift) => drift !== undefined);
}

/** Up to pnpm 10 a patch has a hash and a path, and from 11 on only the hash. */
function recordedPatches({ header }: PnpmLock): [string, Setting][] {
  return Object.entries(valueAt(header, ['patchedDependencies'])).map(([key, patch]) => [
    key,
    {
      value: asString(isObject(patch) ? patch.hash : patch) ?? '',
      place: { file: header.file, path: ['patchedDependencies', key], part: 'value' },
    },
  ]);
}

/** Each gets the recorded hash as its value while that is true of it. A file that is absent is a missing target instead. */
function hashPatches(
  project: Project,
  lock: PnpmLock,
  patches = new Map<string, Setting>(),
): Map<string, Setting> {
  const recorded = new Map(recordedPatches(lock));
  return new Map(
    [...patches].map(([key, { value: path, place }]) => {
      const hash = recorded.get(key)?.value;
      const file = project.host.files.read(folderAt(project, path), MAX_LOCK_BYTES);
      const recordedPath = asString(valueAt(lock.header, ['patchedDependencies', key]).path);
      const isMoved =
        recordedPath !== undefined && folderAt(project, recordedPath) !== folderAt(project, path);
      // Bytes that are not text have been lost in reading, and so would give another hash.
      const isSame =
        hash !== undefined && (!file || (!isMoved && (hasHash(file, hash) || file.text.includes('\uFFFD'))));
      return [key, { value: isSame ? hash : path, place }];
    }),
  );
}

type Change = [subject: string, pathInLock: JsonPath];

function* findChangedOptions(
  { header: { value }, version }: PnpmLock,
  option: OptionReader,
): Generator<Change> {
  const recorded = asObject(value.settings);
  for (const [name, usual] of Object.entries(DEFAULTS)) {
    // pnpm 8 did not always record these two.
    if (!(name in recorded) && /^(auto|exclude)/.test(name)) continue;
    const [now, before] = [option(name)?.value ?? usual, recorded[name] ?? usual].map(String);
    if (now !== before) yield [`${name} as ${before}`, ['settings', name]];
  }
  const ignored = [option('ignoredOptionalDependencies')?.value, value.ignoredOptionalDependencies];
  if (version > 6 && new Set(ignored.map((each) => asStrings(each).sort().join())).size > 1) {
    yield ['other ignoredOptionalDependencies', ['ignoredOptionalDependencies']];
  }
  const extensions = asObject(option('packageExtensions')?.value);
  const checksum = asString(value.packageExtensionsChecksum);
  const isSame =
    Object.keys(extensions).length === 0
      ? checksum === undefined
      : checksum !== undefined &&
        (!checksum.startsWith('sha256-') || checksum === checksumOfExtensions(extensions));
  if (!isSame) yield ['other packageExtensions', ['packageExtensionsChecksum']];
}

function* findChangedHooks(
  { header: { value }, version }: PnpmLock,
  pnpmfile: TextFile | undefined,
): Generator<Change> {
  const checksum = asString(value.pnpmfileChecksum);
  const isNew = !checksum && version > 6 && !!pnpmfile && /\bhooks\b/.test(pnpmfile.text);
  if (isNew || (checksum && !(pnpmfile && hasHash(pnpmfile, checksum)))) {
    yield [checksum ? 'another pnpmfile' : 'no pnpmfile', ['pnpmfileChecksum']];
  }
}

function findChangedPnpm(
  { members: [{ manifest }] }: Project,
  { ownVersions = {} }: PnpmLock,
): Drift | undefined {
  const pinned = /^pnpm@([^+]+)/.exec(asString(manifest.value.packageManager) ?? '')?.[1];
  const locked = asString(valueAt({ value: ownVersions }, ['packageManagerDependencies', 'pnpm']).version);
  // devEngines outranks it, and before pnpm 12 the pinned version is not locked.
  if (!pinned || !locked || pinned === locked || manifest.value.devEngines || Number.parseInt(pinned) < 12) {
    return undefined;
  }
  const place: Place = { file: manifest.file, path: ['packageManager'], part: 'value' };
  return { kind: 'setting', verdict: 'doubtful', subject: `pnpm ${locked} as the package manager`, place };
}
