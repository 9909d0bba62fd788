// A local dependency with nothing at its path.
import type { Rule } from './rule';
import { localSpecifiers, relocationFixes } from './written-specifiers';

export const missingTarget: Rule = {
  code: 'missing-target',
  severity: 'error',
  *check(project) {
    for (const written of localSpecifiers(project)) {
      const { name, target, mustExist, isOptional, place, entry } = written;
      if (!mustExist || target === undefined || project.host.files.kind(target)) continue;
      yield {
        place,
        entry,
        severity: isOptional ? 'warning' : undefined,
        message: `Nothing is at ${target}, so ${name} ${isOptional ? 'will be left out' : 'cannot be installed'}.`,
        fixes: () => relocationFixes(project, written),
      };
    }
  },
};
