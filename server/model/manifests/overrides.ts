import intersects from 'semver/ranges/intersects';
import validRange from 'semver/ranges/valid';
import { folderName, isInNodeModules, readRequirements, type Package, type Requirement } from '../package';
import { asString, isObject } from '../text/json';
import type { JsonPath } from '../text/position';
import type { Manifest } from './manifest';
import { isInRange } from './ranges';
import { parseSpecifier, splitNameAndRange } from './specifier';

export interface Override {
  name: string;
  /** It applies only to requirements that overlap this range. */
  range?: string;
  /** It applies only below these packages. */
  parents: { name: string; range?: string }[];
  /** With a `$name` reference resolved. */
  specifier: string;
  /** Where the specifier is written; undefined for a reference or a key's range. */
  path?: JsonPath;
}

export function readOverrides(manifest: Manifest): Override[] {
  const declared = readRequirements(manifest.value, { withDev: true });
  const overrides: Override[] = [];
  const readLevel = (level: unknown, levelPath: JsonPath, parents: Override['parents']): void => {
    for (const [key, value] of isObject(level) ? Object.entries(level) : []) {
      if (key === '.') continue;
      const { name, range } = splitNameAndRange(key);
      const written = asString(isObject(value) ? value['.'] : value);
      const path = [...levelPath, key];
      if (written?.startsWith('$')) {
        const specifier = declared.get(written.slice(1))?.specifier;
        if (specifier) overrides.push({ name, range, parents, specifier });
      } else if (written && written !== '*') {
        overrides.push({
          name,
          range,
          parents,
          specifier: written,
          path: isObject(value) ? [...path, '.'] : path,
        });
      } else if (written === undefined && range) {
        // With no specifier of its own, npm takes the key's range for one.
        overrides.push({ name, range, parents, specifier: range });
      }
      readLevel(value, path, [...parents, { name, range }]);
    }
  };
  readLevel(manifest.value.overrides, ['overrides'], []);
  return overrides;
}

/**
 * The overrides that may stand in for a requirement. A shared package is reached by many routes, so one
 * that depends on a distant parent is only `possible`: it may excuse a version but never condemns one.
 */
export function overridesFor(
  overrides: Override[],
  dependent: Package,
  requirement: Requirement,
): { certain?: Override; possible: Override[] } {
  // npm refuses an override that contradicts one of the root's own dependencies.
  if (dependent.location === '' || overrides.length === 0) return { possible: [] };
  const possible = overrides.filter(
    ({ name, range }) => name === requirement.name && overlaps(requirement, range),
  );
  // A parent is named as it is required, which for an alias is not its own name.
  const requiredAs = isInNodeModules(dependent.location) ? folderName(dependent.location) : dependent.name;
  const isDependent = ({ name, range }: Override['parents'][number]): boolean =>
    name === requiredAs && isInRange(dependent.version, range ?? '*');
  const certain =
    possible.find(({ parents }) => parents.length === 1 && parents.every(isDependent)) ??
    possible.find(({ parents }) => parents.length === 0);
  return { certain, possible };
}

export function topLevelOverrideFor(overrides: Override[], requirement: Requirement): Override | undefined {
  return overrides.find(
    ({ name, range, parents }) =>
      name === requirement.name && parents.length === 0 && overlaps(requirement, range),
  );
}

function overlaps(requirement: Requirement, range: string | undefined): boolean {
  if (!range || !validRange(range, true)) return true;
  const specifier = parseSpecifier(requirement.name, requirement.specifier);
  return specifier.kind !== 'range' || intersects(specifier.wanted, range, true);
}
