import { linkRecordsOf } from '../../model/installed/link-records';
import { findSymlinkFault } from '../../model/links/symlink-faults';
import type { Rule } from '../rule';
import { activeLinks, syncFix } from './linked-edges';

export const linkNeedsSync: Rule = {
  code: 'link-needs-sync',
  severity: 'warning',
  explanation:
    'A symlink cannot work in this project: Turbopack does not follow one out of the project, Vite does not convert CommonJS behind one, or the package loads its own copy of another linked package. The fix switches to a synced link.',
  sharesPlace: true,
  *check(project, installed) {
    for (const { link, manifest, place } of activeLinks(project, installed)) {
      const fault =
        !link.isSynced && findSymlinkFault(project, link.name, manifest, linkRecordsOf(project).links);
      if (fault) {
        yield { place, message: `${fault}. A synced link works here.`, fixes: () => [syncFix(link)] };
      }
    }
  },
};
