// bun's frozen install resolves again, and fails if that would install anything else, or if the catalogs or the
// overrides have changed. A plain install also rewrites the lock's copy of the manifests.
import type { Lock } from '../../lock/lock';
import { isSameSpecifier, parseSpecifier } from '../../manifests/specifier';
import { oncePer } from '../../once-per';
import { nameAndVersion, readRequirements, sectionOf, type Requirement } from '../../package';
import type { Drift, Verdict } from '../../project/drift';
import type { Member } from '../../project/member';
import type { Project } from '../../project/project';
import { nameInKey } from '../../project/specifiers';
import { catalogsAt, settingsAt, type Setting } from '../../settings/settings-files';
import { asObject, asString } from '../../text/json';
import { findRepeatedKey } from '../written-lock';
import {
  compareRecords,
  doubtsAbout,
  findGoneWorkspaces,
  findIncomplete,
  oncePerMember,
  type Expectation,
} from '../compare-records';
import {
  changedField,
  compareCatalogs,
  compareLocalFolders,
  compareSettings,
  findCatalogUser,
  resolveOverrides,
} from '../compare-settings';
import { BUN_ORDER, withPlainKeys, type BunLock } from './read-lock';

export function* findBunDrift(project: Project, lock: BunLock): Generator<Drift, void, undefined> {
  const repeated = findRepeatedEntry(lock);
  if (repeated) return yield repeated;
  const incomplete = findIncomplete(project, lock);
  if (incomplete) return yield incomplete;

  for (const drift of compareRecords(project, lock, { doubtsAbout: (member) => doubtsOf(lock, member) })) {
    yield { ...drift, verdict: verdictOn(lock, drift) };
  }
  for (const drift of findGoneWorkspaces(project, lock)) yield { ...drift, verdict: 'rewritten' };
  for (const { location, name, manifest } of project.members.slice(1)) {
    if ((lock.entries.get(location)?.name ?? name) !== name) {
      yield { ...changedField(lock, location, manifest, ['name']), verdict: 'doubtful' };
    }
  }
  yield* compareLocalFolders(project, lock);
  // Older versions of bun, which wrote older locks, let some of these pass.
  const verdict = isRecent(lock) ? 'refused' : 'doubtful';
  for (const drift of findSettingsDrift(project, lock)) {
    yield { ...drift, verdict: drift.verdict === 'refused' ? verdict : drift.verdict };
  }
}

/** Two branches can add one package at different lines, and git then keeps both. bun forgives that of a workspace. */
const findRepeatedEntry = oncePer((lock: BunLock): Drift | undefined => {
  const repeated = findRepeatedKey(lock, /"(?<=^ {4}")[^"\n]+"(?=: \["@?[^"@]+@(?!workspace:))/gm);
  return (
    repeated && {
      kind: 'malformed',
      verdict: 'refused',
      fault: `has ${repeated.key} twice`,
      place: repeated.place,
    }
  );
});

const doubtsOf = oncePerMember((lock, member) => doubtsAbout(lock, member, expectationsOf(member)));

const expectationsOf = ({ manifest: { value } }: Member): Expectation[] =>
  [...readRequirements(value, { withDev: true, order: BUN_ORDER }).values()].map((requirement) => ({
    requirement,
    // Of a name in two sections, bun may record either.
    isMetBy(recorded) {
      const specifier = recorded && asString(asObject(value[sectionOf(recorded.type)])[recorded.name]);
      return specifier !== undefined && !!recorded && isSameSpecifier({ ...recorded, specifier }, recorded);
    },
  }));

const isRecent = ({ header }: BunLock): boolean => Number(header.value.lockfileVersion) >= 2;

function verdictOn({ entries }: Lock, drift: Drift): Verdict {
  if (drift.kind === 'stale') {
    const { requirement, recorded } = drift;
    const asksRegistry = ({ name, specifier }: Requirement): boolean =>
      'packageName' in parseSpecifier(name, specifier);
    const isNewRange = recorded?.type === requirement.type && [recorded, requirement].every(asksRegistry);
    return isNewRange ? 'harmless' : 'rewritten';
  }
  if (drift.kind !== 'missing') return drift.kind === 'mismatch' ? 'doubtful' : 'rewritten';
  const { name, specifier, type } = drift.requirement;
  const isNew =
    type !== 'peerOptional' &&
    !specifier.startsWith('npm:') &&
    ![...entries.values()].some((entry) => entry.name === name);
  return isNew ? 'refused' : 'doubtful';
}

function* findSettingsDrift(project: Project, lock: BunLock): Generator<Drift> {
  const {
    catalogs = new Map<string, Setting>(),
    overrides = new Map<string, Setting>(),
    patches = new Map<string, Setting>(),
  } = project.managerSettings;
  const recordedCatalogs = new Map(catalogsAt(lock.header));
  yield* compareCatalogs(project, lock, recordedCatalogs);
  // An entry that a member uses has a finding there, or has had one above.
  const isChanged = (key: string): boolean => catalogs.get(key)?.value !== recordedCatalogs.get(key)?.value;
  const unused = (all: Map<string, Setting>): Map<string, Setting> =>
    new Map(
      [...all]
        .filter(([key]) => isChanged(key) && !findCatalogUser(project, key))
        .map(([key, each]) => [nameInKey(key), each]),
    );

  // Older versions of bun ignore a nested key, and versions differ in how they record a catalog's range.
  const vague = [...overrides].flatMap(([key, { value }]) => (/^(catalog|patch):/.test(value) ? key : []));
  const comparable = (all: Iterable<[string, Setting]>): Map<string, Setting> =>
    new Map([...all].filter(([key]) => !vague.includes(key) && (isRecent(lock) || nameInKey(key) === key)));
  const recordedOverrides = withPlainKeys(settingsAt(lock.header, ['overrides']));

  // Only the patches that were applied are recorded.
  const applied = [...patches].filter(([key]) => isLocked(lock, key));
  const patchDrift = compareSettings(
    project,
    'patches',
    new Map(applied),
    new Map(settingsAt(lock.header, ['patchedDependencies']).filter(([key]) => isLocked(lock, key))),
  );
  yield* [
    compareSettings(project, 'catalogs', unused(catalogs), unused(recordedCatalogs)),
    compareSettings(
      project,
      'overrides',
      comparable(resolveOverrides(project, overrides)),
      comparable(recordedOverrides),
    ),
    patchDrift && { ...patchDrift, verdict: 'rewritten' as const },
  ].filter((drift) => drift !== undefined);
}

const versionsIn = oncePer(({ entries }: Lock) => new Set([...entries.values()].map(nameAndVersion)));
const isLocked = (lock: Lock, key: string): boolean => versionsIn(lock).has(key);
