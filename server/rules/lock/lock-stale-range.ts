import type { NpmLock } from '../../model/lock/npm-lock';
import { comparableNpmLock, lockedRequirements } from '../../model/managers/npm/requirements';
import { parseSpecifier } from '../../model/manifests/specifier';
import { resolvePackage, sectionOf, type Requirement } from '../../model/package';
import { lockedTree, neededPackages } from '../../model/project/locked-tree';
import { declarationOf, type Member } from '../../model/project/project';
import type { Place } from '../../model/text/position';
import { UPDATE_LOCK, type Rule } from '../rule';

export const lockStaleRange: Rule = {
  code: 'lock-stale-range',
  severity: 'information',
  explanation:
    "The locked versions still fit, but the lock's copy of a package.json has another range, or a dependency more or less. `npm ci` passes, and the next install rewrites the lock. Version 1 keeps no such copy.",
  *check(project) {
    const lock = comparableNpmLock(project);
    if (!lock || lock.version < 2) return;
    const consequence = 'so the next install will change it.';

    for (const { member, requirement, entry, recorded } of lockedRequirements(project)) {
      if (
        !entry ||
        requirement.type === 'workspace' ||
        (recorded && isSameSpecifier(requirement, recorded))
      ) {
        continue;
      }
      // With no dependency at all in the copy, there is no copy to speak of.
      if (!lock.entries.get(member.location)?.requirements.size) continue;
      const fault = recorded
        ? `records ${recorded.name} as ${recorded.specifier}`
        : `does not record ${requirement.name} as declared here`;
      yield {
        place: declarationOf(project, member, requirement, 'value'),
        message: `${lock.fileName} ${fault}, ${consequence}`,
        related: recorded && { place: placeOfRecord(lock, member, recorded), message: 'Recorded here' },
        fixes: () => [UPDATE_LOCK],
      };
    }

    for (const member of project.members) {
      for (const recorded of lock.entries.get(member.location)?.requirements.values() ?? []) {
        const found = member.requirements.has(recorded.name)
          ? undefined
          : resolvePackage(lockedTree(project), member.location, recorded.name);
        if (!found || !neededPackages(project).has(found)) continue;
        const message = `${lock.fileName} still records ${recorded.name} as declared, ${consequence}`;
        yield { place: placeOfRecord(lock, member, recorded), message, fixes: () => [UPDATE_LOCK] };
      }
    }
  },
};

/** Versions of npm differ in how they spell a path or a repository in the copy. */
function isSameSpecifier(one: Requirement, other: Requirement): boolean {
  const meaning = ({ name, specifier }: Requirement): string =>
    JSON.stringify(parseSpecifier(name, specifier)).replace('"path":"./', '"path":"');
  return one.specifier === other.specifier || meaning(one) === meaning(other);
}

function placeOfRecord(lock: NpmLock, { location }: Member, { name, type }: Requirement): Place {
  return {
    file: lock.file,
    path: [...(lock.entries.get(location)?.path ?? []), sectionOf(type), name],
    part: 'key',
  };
}
