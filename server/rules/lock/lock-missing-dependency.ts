import { edgeOf, lockedRequirements, type LockedRequirement } from '../../model/managers/npm/requirements';
import { isPlatformPackage } from '../../model/managers/npm/unmet-edges';
import { consequenceOf } from '../../model/managers/npm/verdict';
import { declarationOf } from '../../model/project/project';
import { UPDATE_LOCK, type Rule } from '../rule';

export const lockMissingDependency: Rule = {
  code: 'lock-missing-dependency',
  severity: 'warning',
  explanation:
    'package.json declares a dependency, or has a workspace, that is not in the lock. The fix updates the lock.',
  *check(project) {
    for (const locked of lockedRequirements(project)) {
      const { lock, member, requirement, entry } = locked;
      if (entry || mayBeAbsent(locked)) continue;
      const { name, type } = requirement;
      const subject =
        type === 'workspace' ? `The workspace ${name}` : type === 'peer' ? `The peer ${name}` : name;
      const hint = type === 'peer' ? ' If the lock was made with legacy-peer-deps, set that in .npmrc.' : '';
      yield {
        place: declarationOf(project, member, requirement, 'key'),
        message: `${subject} is not in ${lock.fileName}, ${consequenceOf(project, edgeOf(locked))}.${hint}`,
        mayOutlastInstall: type === 'optional',
        fixes: () => [UPDATE_LOCK],
      };
    }
  },
};

function mayBeAbsent({ lock, requirement, recorded }: LockedRequirement): boolean {
  if (requirement.type === 'peerOptional') return true;
  // Before locks had versions, npm left development dependencies out unless it was asked.
  if (requirement.type === 'dev' && lock.version === 0) return true;
  if (requirement.type !== 'optional' || recorded?.specifier !== requirement.specifier) return false;
  // npm has noted that it cannot be fetched, or lock-missing-platform reports it with its siblings.
  return (
    lock.placeholders.some(({ name }) => name === requirement.name) || isPlatformPackage(requirement.name)
  );
}
