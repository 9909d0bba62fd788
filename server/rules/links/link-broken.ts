import { LINK_RECORDS_LOCATION, linkRecordsOf } from '../../model/installed/link-records';
import { linkStates } from '../../model/links/link-states';
import type { Fix, Rule } from '../rule';
import { edgesTo, placeOfEdge, unlinkFix } from './linked-edges';

const RESTORE: Fix = { kind: 'restore-links', title: 'Restore the development links' };

export const linkBroken: Rule = {
  code: 'link-broken',
  severity: 'warning',
  explanation:
    'A development link is recorded but does not work: an install has wiped it, its folder was moved or deleted, no locked version is in its range any more, or the records are damaged. The fixes restore a wiped link, or unlink.',
  sharesPlace: true,
  *check(project, installed) {
    if (!installed) return;
    const { damage } = linkRecordsOf(project);
    if (damage) {
      const message = `${LINK_RECORDS_LOCATION} ${damage}, so Lockstep changes nothing here. Correct it, or delete it.`;
      yield { place: placeOfEdge(project, undefined), message };
    }
    for (const state of linkStates(project, installed)) {
      const { link, status } = state;
      if (status === 'active') continue;
      const causes = {
        wiped: `is recorded but not in place, as after ${project.manager.command} has run`,
        gone: 'leads to a folder that holds no package any more',
        unmatched: 'has a range that no locked version is in',
      };
      yield {
        place: placeOfEdge(project, edgesTo(project, installed, state)[0]),
        message: `The link from ${link.key} to ${link.path} ${causes[status]}, so your changes there do not load.`,
        fixes: () => (status === 'wiped' ? [RESTORE, unlinkFix(link)] : [unlinkFix(link)]),
      };
    }
  },
};
