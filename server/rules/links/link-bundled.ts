import { findBundledLinks } from '../../model/links/bundled-links';
import type { Rule } from '../rule';
import { placeOfEdge, unlinkFix } from './linked-edges';

export const linkBundled: Rule = {
  code: 'link-bundled',
  severity: 'warning',
  explanation:
    'A bundled dependency, or something that it needs, is a development link. `npm publish` would ship the local code; `lockstep pack` and `lockstep publish` refuse. The fix unlinks it.',
  sharesPlace: true,
  *check(project, installed) {
    if (!installed) return;
    for (const member of project.members) {
      for (const [link, name] of findBundledLinks(project, installed, member)) {
        const requirement = member.requirements.get(name);
        yield {
          place: placeOfEdge(project, requirement && { dependent: member, requirement }),
          message: `${link.name} is bundled${name === link.name ? '' : ` with ${name}`} and linked to ${link.path}, so publishing with npm would ship your local code.`,
          fixes: () => [unlinkFix(link)],
        };
      }
    }
  },
};
