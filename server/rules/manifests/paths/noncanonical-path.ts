import { localSpecifier } from '../../../model/manifests/local-path';
import type { Rule } from '../../rule';
import { localSpecifiers, rewrite } from '../written-specifiers';

export const noncanonicalPath: Rule = {
  code: 'noncanonical-path',
  severity: 'information',
  explanation:
    'A relative path is not written as `file:../folder`: it lacks `file:`, or has slashes before its dots. Backslashes make this a warning, because npm fails on them outside Windows. The safe fix rewrites it.',
  *check(project) {
    for (const written of localSpecifiers(project)) {
      const { value, local, from, target, place, entry } = written;
      if (written.around || local.anchor !== 'relative' || value === `file:${local.path}`) continue;
      const canonical =
        (target && localSpecifier(project.host.platform, from, target)) ?? `file:${local.path}`;
      const hasBackslashes = String(value).includes('\\');
      yield {
        place,
        entry,
        severity: hasBackslashes ? 'warning' : undefined,
        message: hasBackslashes
          ? `Outside Windows, npm takes a backslash for part of a name, so this will not install there. Write ${canonical}.`
          : `npm saves this as ${canonical}, and other tools may not read it in any other form.`,
        fixes: () => [rewrite(written, canonical, 'Rewrite as', true)],
      };
    }
  },
};
