import { findLayoutFault } from '../../../../server/model/installed/layout';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { isNpmProject } from '../../../../server/model/managers/npm/npm-project';
import { changeLinks, loadChangeableProject } from '../../disk/changeable-project';
import { hasNpmIndex } from '../../disk/npm-index';
import { findWipedLinks, warnOfGoneLinks } from '../../links/kept-links';
import { writeLinkRecords } from '../../links/records';
import { requireKnownLayout } from '../../links/slots/add-links';
import { arrangeLinks } from '../../links/slots/arrange';
import { refreshAfterRelinking } from '../../links/tell/dev-servers';
import type { Job, Operations } from '../../messages';
import { installInFolders } from './folder-dependencies';

/** Returns the links that were not in place, and now are. It also brings the copies up to date. */
export async function restoreLinks(
  job: Job,
  { isUnasked }: Operations['restoreLinks']['params'],
): Promise<LinkRecord[]> {
  if (!isUnasked) {
    const { links } = await changeLinks(job, ({ records }) => Promise.resolve(records));
    await installInFolders(
      job,
      links.map(({ stage }) => stage),
    );
  }
  return changeLinks(job, async (project) => {
    // Without its index, npm has failed or is yet to run, and would write a link that it finds into a new lock.
    const isReady = isNpmProject(project) ? hasNpmIndex(project.root) : !findLayoutFault(project);
    if (isUnasked && !(project.records.isOwn && isReady)) return [];
    const { links } = project.records;
    if (links.length > 0) requireKnownLayout(project);
    const wiped = findWipedLinks(project);
    if (!isUnasked) warnOfGoneLinks(job, project);
    writeLinkRecords(project, links);
    const { hasChanged } = await arrangeLinks(job, project, { from: links, to: links });
    if (hasChanged) await refreshAfterRelinking(job, wiped, { isQuiet: wiped.length === 0 });
    const left =
      wiped.length > 0 ? findWipedLinks(loadChangeableProject(job.root, { isForLinks: true })) : [];
    return wiped.filter(({ key }) => !left.some((link) => link.key === key));
  });
}
