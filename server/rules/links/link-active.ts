import type { Rule } from '../rule';
import { activeLinks, unlinkFix } from './linked-edges';

export const linkActive: Rule = {
  code: 'link-active',
  severity: 'information',
  explanation:
    'A development link stands in for this dependency, so what runs here is not what others get. The fix unlinks it. Like every `link-` finding, it appears in the editor and with `check --installed`.',
  sharesPlace: true,
  *check(project, installed) {
    for (const { link, place } of activeLinks(project, installed)) {
      yield {
        place,
        message: `${link.key} is ${link.isSynced ? 'synced from' : 'linked to'} ${link.path}, so the locked version is not the one that loads.`,
        fixes: () => [unlinkFix(link)],
      };
    }
  },
};
