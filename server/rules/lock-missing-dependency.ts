import { declarationOf } from '../model/project';
import { lockedRequirements, type LockedRequirement } from './locked-requirements';
import { UPDATE_LOCK, type Rule } from './rule';

export const lockMissingDependency: Rule = {
  code: 'lock-missing-dependency',
  severity: 'warning',
  explanation:
    'A manifest declares a dependency, or has a workspace, that is not in the lock. The fix updates the lock.',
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
        message: `${subject} is not in ${lock.fileName}, so npm ci will fail.${hint}`,
        fixes: () => [UPDATE_LOCK],
      };
    }
  },
};

function mayBeAbsent({ lock, requirement, recorded }: LockedRequirement): boolean {
  if (requirement.type === 'peerOptional') return true;
  // Before locks had versions, npm left development dependencies out unless it was asked.
  if (requirement.type === 'dev' && lock.version === 0) return true;
  // The lock knows of this optional dependency, so npm tried it and left it out.
  return requirement.type === 'optional' && recorded?.specifier === requirement.specifier;
}
