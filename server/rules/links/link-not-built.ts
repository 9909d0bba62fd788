import { findUnloadable } from '../../model/links/readiness';
import type { Fix, Rule } from '../rule';
import { activeLinks, syncFix } from './linked-edges';

export const linkNotBuilt: Rule = {
  code: 'link-not-built',
  severity: 'warning',
  explanation:
    "The file that a linked package's `exports`, `module` or `main` names does not exist, as in a fresh clone of a package that has a build step. A sibling that is nested in its copy counts too. The fix installs the clone, builds it and keeps it building, as `lockstep link --build --watch` does.",
  sharesPlace: true,
  *check(project, installed) {
    for (const { state, link, place } of activeLinks(project, installed)) {
      const fault = findUnloadable(project, state);
      if (!fault) continue;
      const build: Fix = {
        kind: 'build-link',
        title: `Build ${link.path}, and keep it building`,
        key: link.key,
      };
      const fixes = (): Fix[] => (fault.cure ? [{ build, sync: syncFix(link) }[fault.cure]] : []);
      yield { place, message: fault.message, fixes };
    }
  },
};
