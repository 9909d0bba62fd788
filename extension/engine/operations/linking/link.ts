import type { LinkRecord } from '../../../../server/model/links/link-records';
import { findSymlinkHarm } from '../../../../server/model/package-managers/layout';
import { changeLinks } from '../../disk/changeable-project';
import { readPackageFolder } from '../../disk/package-folder';
import { warnIfFails } from '../../failure';
import { addLink, requireKnownLayout, toRecord } from '../../links/slots/add-links';
import { adviseOnLink } from '../../links/verify/advice';
import { arrangeLinks } from '../../links/slots/arrange';
import { refreshAfterRelinking } from '../../links/tell/dev-servers';
import { rememberAsRecent } from '../../links/records';
import type { Job, Operations } from '../../messages';
import { installInFolders } from './folder-dependencies';

export async function link(job: Job, request: Operations['link']['params']): Promise<LinkRecord> {
  const manifest = readPackageFolder(request.folder);
  const [record, before, links] = await changeLinks(job, async (project) => {
    requireKnownLayout(project);
    const harm = request.isSynced ? undefined : findSymlinkHarm(project);
    const record = toRecord(project, manifest, harm ? { ...request, isSynced: true } : request);
    const links = await addLink(job, project, record);
    if (harm) job.emit({ kind: 'notice', message: `This is a synced link, because ${harm}.` });
    return [record, project.records.links, links] as const;
  });
  await warnIfFails(job, 'The link will not be among the recent ones.', () => rememberAsRecent(record));

  const hasInstalled = await installInFolders(job, [record.folder], { links });
  // The link is made, so a cancel that comes now must not leave the dev servers unaware of it.
  await changeLinks({ ...job, signal: new AbortController().signal }, async (project) => {
    if (hasInstalled && record.isSynced) await arrangeLinks(project, { from: [], to: project.records.links });
    await refreshAfterRelinking(job, [record, ...before.filter(({ name }) => name === record.name)]);
    adviseOnLink(job, project, record, manifest);
  });
  return record;
}
