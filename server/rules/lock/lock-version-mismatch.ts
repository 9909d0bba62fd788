import type { NpmEntry } from '../../model/lock/npm-lock';
import { isFromRegistry } from '../../model/lock/source';
import { edgeOf, lockedRequirements, type LockedRequirement } from '../../model/managers/npm/requirements';
import { consequenceOf, describeRivalry, findRivalUser } from '../../model/managers/npm/verdict';
import { overridesFor } from '../../model/manifests/overrides';
import { isPeer, nameAndVersion, sectionOf } from '../../model/package';
import { lockedTree } from '../../model/project/locked-tree';
import { declarationOf, type Project } from '../../model/project/project';
import { isSatisfied } from '../../model/project/satisfaction';
import { replaceValue } from '../../model/text/json-edit';
import { UPDATE_LOCK, type Fix, type Rule } from '../rule';
import { specifierForEntry } from './locked-specifier';
import { placeInLock } from './places';

export const lockVersionMismatch: Rule = {
  code: 'lock-version-mismatch',
  severity: 'warning',
  explanation:
    'The locked version, package, path or git reference is not what package.json asks for. The fixes update the lock, or write the locked version into package.json.',
  *check(project) {
    for (const locked of findMismatches(project)) {
      const { lock, member, requirement, entry } = locked;
      const { name, specifier, type } = requirement;
      const override = overridesFor(project.overrides, member, requirement).certain;
      const held = isFromRegistry(entry) ? nameAndVersion(entry) : `${name} from ${entry.resolved}`;
      const wanted = override ? `the override ${override.specifier}` : specifier;

      const takeLocked = (): Fix[] => {
        const taken = specifierForEntry(project, member, entry, specifier);
        if (!taken || override || type === 'workspace') return [];
        const edit = replaceValue(member.manifest.file, [sectionOf(type), name], taken);
        return [{ kind: 'edit', title: `Take the locked version: ${taken}`, edits: [edit] }];
      };
      const edge = edgeOf(locked);
      const rival = findRivalUser(project, edge);
      const outcome = rival ? `: ${describeRivalry(rival, edge)}` : `, ${consequenceOf(project, edge)}.`;
      yield {
        place: declarationOf(project, member, requirement, 'value'),
        entry: entry.location,
        message: `${lock.fileName} has ${held}, which does not satisfy ${wanted}${outcome}`,
        related: { place: placeInLock(lock, entry), message: 'Locked here' },
        mayOutlastInstall: isPeer(requirement),
        fixes: () => [...(rival ? [] : [UPDATE_LOCK]), ...takeLocked()],
      };
    }
  },
};

export function findMismatches(project: Project): (LockedRequirement & { entry: NpmEntry })[] {
  return lockedRequirements(project).flatMap((locked) => {
    const { entry } = locked;
    const isMet = !entry || isSatisfied(project, lockedTree(project), { ...edgeOf(locked), found: entry });
    return isMet ? [] : { ...locked, entry };
  });
}
