import { installedTree } from '../../../server/model/installed/installed-tree';
import { LINK_RECORDS_LOCATION, type LinkRecord } from '../../../server/model/links/link-records';
import { linkStates } from '../../../server/model/links/link-states';
import { hasManifest } from '../../../server/model/manifests/manifest';
import { changeProject, type ChangeableProject } from '../disk/changeable-project';
import { installInFolders } from './steps/folder-dependencies';
import type { Job, Operations } from '../messages';
import { hasNpmIndex } from '../disk/npm-index';
import { arrangeLinks } from '../links/arrange';
import { refreshAfterRelinking } from '../links/dev-servers';
import { areRecordsCommitted, writeLinkRecords } from '../links/records';
import { waitForNpm } from '../links/watching/running-npm';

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

/** The project as an install should see it: with the links that are to be in place afterwards, recorded. */
export function withLinksToKeep(job: Job, project: ChangeableProject): ChangeableProject {
  const { links } = project.records;
  if (links.length === 0) return project;
  if (areRecordsCommitted(project)) {
    const message = `${LINK_RECORDS_LOCATION} came with this repository, so its links were not made. To make them: lockstep link --restore`;
    job.emit({ kind: 'warning', message });
    return { ...project, records: { ...project.records, links: [] } };
  }
  warnOfGoneLinks(job, project);
  writeLinkRecords(project, links);
  return project;
}

export function findWipedLinks(project: ChangeableProject): LinkRecord[] {
  const wiped = linkStates(project, installedTree(project)).filter(({ status }) => status === 'wiped');
  return project.records.links.filter(({ key }) => wiped.some(({ link }) => link.key === key));
}

function warnOfGoneLinks(job: Job, { host, records }: ChangeableProject): void {
  for (const { key, path } of records.links.filter(({ folder }) => !hasManifest(host, folder))) {
    const message = `${key} is linked to ${path}, where there is no package any more, so the locked version is used. Link its new folder, or unlink it.`;
    job.emit({ kind: 'warning', message, isExpected: true });
  }
}
