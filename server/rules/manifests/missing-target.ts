import type { Rule } from '../rule';
import { localSpecifiers, relocationFixes } from './written-specifiers';

export const missingTarget: Rule = {
  code: 'missing-target',
  severity: 'error',
  explanation:
    'Nothing is at a local path. For an optional dependency this is a warning. The fixes offer a nearby folder with that package, or let you choose one.',
  *check(project) {
    for (const written of localSpecifiers(project)) {
      const { name, target, mustExist, isOptional, place, entry } = written;
      if (!mustExist || target === undefined || project.host.files.kind(target)) continue;
      yield {
        place,
        entry,
        severity: isOptional ? 'warning' : undefined,
        message: `Nothing is at ${target}, so ${name} ${isOptional ? 'will be left out' : 'cannot be installed'}.`,
        blocksInstall: !isOptional,
        fixes: () => relocationFixes(project, written),
      };
    }
  },
};
