// A name or specifier that npm cannot parse.
import { parseSpecifier } from '../model/specifier';
import type { Rule } from './rule';
import { manifestSpecifiers } from './written-specifiers';

export const invalidSpecifier: Rule = {
  code: 'invalid-specifier',
  severity: 'error',
  *check(project) {
    // Other package managers have protocols of their own, such as `workspace:` and `catalog:`.
    if (project.packageManager !== 'npm') return;
    for (const { name, value, place, entry } of manifestSpecifiers(project)) {
      if (typeof value !== 'string') {
        yield {
          place,
          entry,
          message: `The specifier of ${name} must be a string. npm will refuse to install.`,
        };
      } else if (parseSpecifier(name, '*').kind === 'invalid') {
        const message = `${JSON.stringify(name)} is not a valid package name. npm will refuse to install.`;
        yield { place: { ...place, part: 'key' }, entry, message };
      } else if (parseSpecifier(name, value).kind === 'invalid') {
        const message = `${JSON.stringify(value)} is not a range, tag, path or URL that npm understands. npm will refuse to install.`;
        yield { place, entry, message };
      }
    }
  },
};
