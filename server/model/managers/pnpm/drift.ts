// pnpm's frozen install wants each specifier recorded as it is written, in its own section, after overrides.
import { isDeepStrictEqual } from 'node:util';
import { minimatch } from 'minimatch';
import intersects from 'semver/ranges/intersects';
import validRange from 'semver/ranges/valid';
import { isInRange } from '../../manifests/ranges';
import { splitNameAndRange } from '../../manifests/specifier';
import { oncePer } from '../../once-per';
import { isPeer, readRequirements, type Requirement } from '../../package';
import type { Drift } from '../../project/drift';
import { folderAt, type Member, type Project } from '../../project/project';
import { nameInKey } from '../../project/specifiers';
import { hasFile, settingsAt, valueAt, type Setting } from '../../settings/settings-files';
import { asObject, asStrings } from '../../text/json';
import {
  compareRecords,
  doubtsAbout,
  findGoneWorkspaces,
  findIncomplete,
  oncePerMember,
  type Expectation,
} from '../compare-records';
import { changedField, compareCatalogs, compareLocalFolders, namesInExtensions } from '../compare-settings';
import type { PnpmLock } from './read-lock';
import { optionsOf } from './settings';
import { findSettingsDrift, readPnpmfile } from './settings-drift';

const OTHER_MANIFESTS = ['package.yaml', 'package.json5'];

export function* findPnpmDrift(project: Project, lock: PnpmLock): Generator<Drift, void, undefined> {
  const option = optionsOf(project, false);
  const members = hasOwnLocks(project) ? [project.members[0]] : project.members;
  const incomplete = findIncomplete(project, lock);
  if (incomplete) return yield incomplete;

  const extensions = asObject(option('packageExtensions')?.value);
  const extended = namesInExtensions(extensions);
  const extendedMembers = new Set(Object.keys(extensions).map(nameInKey));
  const namedInHooks = new Set(
    readPnpmfile(project)
      ?.text.match(/[\w@/-]+(\.[\w-]+)*/g)
      ?.flatMap((word) => [word, ...word.split('.')]),
  );
  // A hook may rewrite a member's manifest. One that does not name a package is taken to leave it alone.
  const isHooked = (member: Member, name: string): boolean =>
    (extendedMembers.has(member.name) && extended.has(name)) || namedInHooks.has(name);

  yield* findSettingsDrift(project, lock);
  yield* compareRecords(project, lock, {
    members,
    doubtsAbout: (member) => doubtsOf(lock, member),
    // pnpm records `devEngines.runtime` as a dependency.
    isExcused: (member, { name, specifier }) => specifier.startsWith('runtime:') || isHooked(member, name),
    skipsEmptyWorkspaces: true,
  });
  yield* members.flatMap((member) => changedFieldsOf(lock, member));
  yield* compareCatalogs(project, lock, recordedCatalogs(lock));
  yield* compareLocalFolders(project, lock, extended);
  for (const drift of findGoneWorkspaces(project, lock)) {
    const location = drift.kind === 'unneeded' ? drift.entry.location : '';
    const isThere = OTHER_MANIFESTS.some((name) => hasFile(project.host, folderAt(project, location), name));
    if (!isThere) yield { ...drift, verdict: 'rewritten' };
  }
}

/** With `sharedWorkspaceLockfile` off, each workspace has a lock of its own. */
function hasOwnLocks(project: Project): boolean {
  return project.members.length > 1 && optionsOf(project, false)('sharedWorkspaceLockfile')?.value === false;
}

const doubtsOf = oncePerMember((lock: PnpmLock, member) =>
  doubtsAbout(lock, member, expectationsOf(lock, member)),
);
const changedFieldsOf = oncePerMember(findChangedFields);

/** By the settings that the lock records, so that a change of those is one drift and not many. */
function expectationsOf(lock: PnpmLock, member: Member): Expectation[] {
  const { value } = member.manifest;
  const settings = valueAt(lock.header, ['settings']);
  const ignored = asStrings(lock.header.value.ignoredOptionalDependencies);
  const declared = readRequirements(value, { withDev: true, order: ['peer', 'dev', 'prod', 'optional'] });
  return [...declared.values()].map((requirement): Expectation => {
    const { name, specifier, type } = requirement;
    const overrides = (overridesIn(lock).get(name) ?? []).filter((each) => applies(each, member, specifier));
    const isLeftOut =
      (isPeer(requirement) && settings.autoInstallPeers !== 'true') ||
      (settings.excludeLinksFromLockfile === 'true' && specifier.startsWith('link:')) ||
      (type === 'optional' && ignored.some((pattern) => minimatch(name, pattern.replace('*', '{*,*/*}')))) ||
      overrides.some((each) => each.specifier === '-');
    const isMetBy = (recorded: Requirement | undefined): boolean => {
      if (!recorded || isLeftOut) return isLeftOut;
      const isInSection = recorded.type === (isPeer(requirement) ? 'prod' : type);
      if (overrides.length === 0) return isInSection && recorded.specifier === specifier;
      // An override can turn a peer into a dependency, and its path is recorded from the member's folder.
      const isRecorded = (each: Override): boolean =>
        recorded.specifier === each.specifier ||
        (/^(file|link):/.test(each.specifier) && recorded.specifier.startsWith(each.specifier.slice(0, 5))) ||
        (each.range === '' && recorded.specifier === specifier);
      return (isInSection || name in asObject(value.peerDependencies)) && overrides.some(isRecorded);
    };
    const [override] = overrides;
    return { requirement, isMetBy, standIn: override && { by: 'override', specifier: override.specifier } };
  });
}

interface Override {
  parent?: { name: string; range?: string };
  range?: string;
  specifier: string;
}

/** By the name of the package that each replaces. */
const overridesIn = oncePer(({ header }: PnpmLock): Map<string, Override[]> => {
  const byName = new Map<string, Override[]>();
  for (const [key, { value: specifier }] of settingsAt(header, ['overrides'])) {
    const [target, parent] = key
      .split(/(?<=[^ |@])>/, 2)
      .map(splitNameAndRange)
      .reverse();
    if (target) {
      byName.set(target.name, [
        ...(byName.get(target.name) ?? []),
        { parent, range: target.range, specifier },
      ]);
    }
  }
  return byName;
});

function applies({ parent, range }: Override, member: Member, specifier: string): boolean {
  if (parent && !(parent.name === member.name && isInRange(member.version, parent.range ?? '*'))) {
    return false;
  }
  return (
    !range ||
    range === specifier ||
    (!!validRange(range) && !!validRange(specifier) && intersects(range, specifier))
  );
}

const recordedCatalogs = oncePer(
  ({ header }: PnpmLock): Map<string, Setting> =>
    new Map(
      settingsAt(header, ['catalogs']).flatMap(([key, each]) =>
        key.endsWith('>specifier') ? [[key.slice(0, -'>specifier'.length), each]] : [],
      ),
    ),
);

function findChangedFields(lock: PnpmLock, { location, manifest }: Member): Drift[] {
  const path = lock.entries.get(location)?.path;
  if (!path) return [];
  const { dependenciesMeta = {}, publishDirectory } = valueAt(lock.header, path);
  const asText = (json: unknown): unknown =>
    JSON.parse(JSON.stringify(json), (_, value: unknown) =>
      typeof value === 'boolean' ? String(value) : value,
    );
  const changed = [
    publishDirectory !== asObject(manifest.value.publishConfig).directory && ['publishConfig', 'directory'],
    !isDeepStrictEqual(dependenciesMeta, asText(manifest.value.dependenciesMeta ?? {})) && [
      'dependenciesMeta',
    ],
  ];
  return changed.flatMap((field) => (field ? changedField(lock, location, manifest, field) : []));
}
