import { relativePath } from '../../model/host';
import { findDuplicatePeers } from '../../model/installed/package-folders';
import { folderAt } from '../../model/project/project';
import type { Rule } from '../rule';
import { someOf } from '../some-of';
import { activeLinks, syncFix } from './linked-edges';

export const linkDuplicatePeer: Rule = {
  code: 'link-duplicate-peer',
  severity: 'warning',
  explanation:
    "A symlinked package finds one of its peers in its own folder, and the project finds another copy. React hooks, `instanceof` and singletons then fail, and two versions of a peer's `@types` give type errors. The fix switches to a synced link, which takes its peers from the project.",
  sharesPlace: true,
  *check(project, installed) {
    const { host, root } = project;
    for (const { link, manifest, edges, place } of activeLinks(project, installed)) {
      if (link.isSynced) continue;
      const dependentFolder = folderAt(project, edges[0]?.dependent.location ?? '');
      const [first, ...others] = findDuplicatePeers(host, manifest, dependentFolder);
      if (!first) continue;
      const [own, theirs] = first.folders.map((folder) => relativePath(host.platform, root, folder));
      const more = others.length > 0 ? ` The same goes for ${someOf(others.map(({ name }) => name))}.` : '';
      yield {
        place,
        message: `${first.name} loads twice: ${link.name} gets ${own}, and this project gets ${theirs}.${more} A synced link leaves one copy.`,
        fixes: () => [syncFix(link)],
      };
    }
  },
};
