import { type LinkRecord } from '../../../server/model/links/link-records';
import { changeProject } from '../disk/changeable-project';
import { readPackageFolder } from '../disk/package-folder';
import { warnIfFails } from '../failure';
import { addLink, toRecord } from '../links/add-link';
import { adviseOnLink } from '../links/advice';
import { arrangeLinks } from '../links/arrange';
import { refreshAfterRelinking } from '../links/dev-servers';
import { rememberAsRecent } from '../links/records';
import { type Job, type Operations } from '../messages';
import { installInFolders } from './steps/folder-dependencies';

export async function link(job: Job, request: Operations['link']['params']): Promise<LinkRecord> {
  const manifest = readPackageFolder(request.folder);
  const [record, before, links] = await changeProject(job, async (project) => {
    const record = toRecord(project, manifest, request);
    return [record, project.records.links, await addLink(job, project, record)] as const;
  });
  await warnIfFails(job, 'The link will not be among the recent ones.', () => rememberAsRecent(record));

  const hasInstalled = await installInFolders(job, [record.folder], { links });
  // The link is made, so a cancel that comes now must not leave the dev servers unaware of it.
  await changeProject({ ...job, signal: new AbortController().signal }, async (project) => {
    if (hasInstalled && record.isSynced) await arrangeLinks(project, { from: [], to: project.records.links });
    await refreshAfterRelinking(job, [record, ...before.filter(({ name }) => name === record.name)]);
    adviseOnLink(job, project, record, manifest);
  });
  return record;
}
