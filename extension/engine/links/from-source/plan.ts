import type { LinkRecord } from '../../../../server/model/installed/link-records';
import type { Build, Preparation } from '../../link-messages';
import type { Job } from '../../messages';

/** Nothing is installed, and each stage is a clone of its own as far as leases go. */
export function planCompiling(_: Job, links: LinkRecord[]): Preparation {
  const builds = [...new Map(links.map((link) => [link.stage, link])).values()].map((link): Build => ({
    producer: 'source',
    name: link.name,
    folder: link.stage,
    clone: link.stage,
    run: 'esbuild',
    completing: [],
    links: [link],
    makes: [link.stage],
    after: [],
    isTool: false,
    beside: links.map(({ name }) => name),
  }));
  return { packages: [], installs: [], builds };
}
