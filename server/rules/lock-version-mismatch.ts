import { replaceValue } from '../model/json-edit';
import { lockedTree } from '../model/locked-tree';
import { overridesFor } from '../model/overrides';
import { nameAndVersion, sectionOf } from '../model/package';
import { isSatisfied } from '../model/satisfaction';
import { declarationOf } from '../model/project';
import { lockedRequirements, placeInLock } from './locked-requirements';
import { isFromRegistry, specifierForEntry } from './locked-specifier';
import { UPDATE_LOCK, type Fix, type Rule } from './rule';

export const lockVersionMismatch: Rule = {
  code: 'lock-version-mismatch',
  severity: 'warning',
  explanation:
    'The locked version, package, path or git reference is not what a manifest asks for. The fixes update the lock, or write the locked version into the manifest.',
  *check(project) {
    const tree = lockedTree(project);
    for (const { lock, member, requirement, entry } of lockedRequirements(project)) {
      if (!entry || isSatisfied(project, tree, { dependent: member, requirement, found: entry })) continue;
      const { name, specifier, type } = requirement;
      const override = overridesFor(project.overrides, member, requirement).certain;
      const held = isFromRegistry(entry) ? nameAndVersion(entry) : `${name} from ${entry.resolved}`;
      const wanted = override ? `the override ${override.specifier}` : specifier;

      const takeLocked = (): Fix[] => {
        const locked = specifierForEntry(project, member, entry, specifier);
        if (!locked || override || type === 'workspace') return [];
        const edit = replaceValue(member.manifest.file, [sectionOf(type), name], locked);
        return [{ kind: 'edit', title: `Take the locked version: ${locked}`, edits: [edit] }];
      };
      yield {
        place: declarationOf(project, member, requirement, 'value'),
        entry: entry.location,
        message: `${lock.fileName} has ${held}, which does not satisfy ${wanted}, so npm ci will fail.`,
        related: { place: placeInLock(lock, entry), message: 'Locked here' },
        fixes: () => [UPDATE_LOCK, ...takeLocked()],
      };
    }
  },
};
