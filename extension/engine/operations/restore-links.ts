import { type LinkRecord } from '../../../server/model/links/link-records';
import { changeProject } from '../disk/changeable-project';
import { hasNpmIndex } from '../disk/npm-index';
import { arrangeLinks } from '../links/arrange';
import { refreshAfterRelinking } from '../links/dev-servers';
import { findWipedLinks, warnOfGoneLinks } from '../links/kept-links';
import { writeLinkRecords } from '../links/records';
import { waitForNpm } from '../links/watching/running-npm';
import type { Job, Operations } from '../messages';
import { installInFolders } from './steps/folder-dependencies';

/** Returns the links that were not in place. */
export async function restoreLinks(
  job: Job,
  { isUnasked }: Operations['restoreLinks']['params'],
): Promise<LinkRecord[]> {
  if (isUnasked) await waitForNpm(job);
  else {
    const { links } = await changeProject(job, ({ records }) => Promise.resolve(records));
    await installInFolders(
      job,
      links.map(({ folder }) => folder),
      { links },
    );
  }
  return changeProject(job, async (project) => {
    // Without its index, npm has failed or is yet to run, and would write a link that it finds into a new lock.
    if (isUnasked && !(project.records.isOwn && hasNpmIndex(project.root))) return [];
    const { links } = project.records;
    const wiped = findWipedLinks(project);
    if (!isUnasked) warnOfGoneLinks(job, project);
    writeLinkRecords(project, links);
    const { hasChanged } = await arrangeLinks(project, { from: links, to: links });
    if (hasChanged) await refreshAfterRelinking(job, wiped, { isQuiet: wiped.length === 0 });
    return wiped;
  });
}
