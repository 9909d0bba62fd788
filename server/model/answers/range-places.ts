// Where the range that decides a direct dependency is written: in its package.json, in a catalog, or in an override.
import { overridesFor, topLevelOverrideFor } from '../manifests/overrides';
import { isPeer, SECTIONS, type Requirement } from '../package';
import type { Member } from '../project/member';
import type { Project } from '../project/project';
import { findInCatalog } from '../project/specifiers';
import type { Setting } from '../settings/settings-files';
import { asObject } from '../text/json';

interface RangePlaces {
  /** The specifier that counts, as it is written. */
  specifier: string;
  /** All that an update has to change. The first is the one that counts, and may be other members' too. */
  places: Setting[];
  /** An override that repeats no declaration was written to hold the version, so an update leaves it. */
  isOverridden: boolean;
}

export function findRangePlaces(project: Project, member: Member, requirement: Requirement): RangePlaces {
  const own = ownPlaces(project, member, requirement);
  const override = findOverride(project, member, requirement);
  if (!override) {
    return { specifier: own[0]?.value ?? requirement.specifier, places: own, isOverridden: false };
  }
  const repeats = (places: Setting[]): boolean => places[0]?.value === override.specifier;
  const isRepeated = project.members.some((each) => {
    const declared = each.requirements.get(requirement.name);
    return !!declared && repeats(ownPlaces(project, each, declared));
  });
  return {
    specifier: override.specifier,
    places: [...override.places, ...(repeats(own) ? own : [])],
    isOverridden: !isRepeated || override.places.length === 0,
  };
}

/** The member's peer range for a name that it also installs, as a library does for its tests. */
export function findPeerPlace({ manifest }: Member, requirement: Requirement): Setting | undefined {
  const value = asObject(manifest.value.peerDependencies)[requirement.name];
  if (typeof value !== 'string' || isPeer(requirement)) return undefined;
  return {
    value,
    place: { file: manifest.file, path: ['peerDependencies', requirement.name], part: 'value' },
  };
}

function ownPlaces(project: Project, { manifest }: Member, requirement: Requirement): Setting[] {
  const { name, specifier } = requirement;
  const listed = findInCatalog(project, name, specifier);
  if (listed) return [listed];
  return Object.keys(SECTIONS)
    .filter((section) => (section === 'peerDependencies') === isPeer(requirement))
    .filter((section) => asObject(manifest.value[section])[name] === specifier)
    .map((section) => ({
      value: specifier,
      place: { file: manifest.file, path: [section, name], part: 'value' },
    }));
}

/** It has no places when it is for some ranges only. `$name` and `catalog:` are followed. */
function findOverride(
  project: Project,
  member: Member,
  requirement: Requirement,
): Omit<RangePlaces, 'isOverridden'> | undefined {
  const { name } = requirement;
  const [root] = project.members;
  const inRoot = root.requirements.get(name);
  const referred = (): Setting[] => (inRoot ? ownPlaces(project, root, inRoot) : []);

  const setting = project.managerSettings.overrides?.get(name);
  if (setting) {
    const places =
      setting.value === `$${name}` ? referred() : [findInCatalog(project, name, setting.value) ?? setting];
    return { specifier: places[0]?.value ?? setting.value, places };
  }
  const { overrides } = project;
  const found =
    member === root
      ? topLevelOverrideFor(overrides, requirement)
      : overridesFor(overrides, member, requirement).certain;
  if (!found || (found.range && member === root)) return undefined;
  const { specifier, path, range } = found;
  if (range) return { specifier, places: [] };
  const places: Setting[] = path
    ? [{ value: specifier, place: { file: root.manifest.file, path, part: 'value' } }]
    : referred();
  return { specifier, places: places.filter(({ value }) => value === specifier) };
}
