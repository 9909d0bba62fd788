// The five steps of a link: find, prepare, copy, verify, tell.
import { disk } from '../../../../server/model/disk/disk';
import { realPathOrSame } from '../../../../server/model/host';
import { changeLinks, loadChangeableProject } from '../../disk/changeable-project';
import { isDryRun, refuseDryRun } from '../../disk/switches';
import { warnIfFails } from '../../failure';
import type { FinishedBuild, Linked, LinkRequest } from '../../link-messages';
import { findLinks } from '../../links/find/find-links';
import { rememberAsRecent } from '../../links/records';
import { addLinks, requireLinkable } from '../../links/slots/add-links';
import { arrangeLinks } from '../../links/slots/arrange';
import { refreshAfterRelinking } from '../../links/tell/dev-servers';
import { verifyLinks } from '../../links/verify/verify-links';
import type { Job } from '../../messages';
import { installInFolders } from './folder-dependencies';

export async function link(job: Job, request: LinkRequest): Promise<Linked> {
  const builds = request.builds ? await prepareSources(job, request) : [];

  const [records, before] = await changeLinks(job, async (project) => {
    const { records, notices } = findLinks(project, request);
    await addLinks(job, project, records);
    for (const message of notices) job.emit({ kind: 'notice', message });
    return [records, project.records.links] as const;
  });
  const named = request.wanted.map(({ folder }) => realPathOrSame(disk, folder));
  await warnIfFails(job, 'This folder could not be added to the list of recent links.', () =>
    rememberAsRecent(named),
  );

  const hasInstalled = await installInFolders(
    job,
    records.map(({ folder }) => folder),
    { isQuiet: true },
  );
  // The links are made, so a cancel that comes now must not leave the dev servers unaware of them.
  const links = await changeLinks({ ...job, signal: new AbortController().signal }, async (project) => {
    if (hasInstalled) await arrangeLinks(project, { from: [], to: project.records.links });
    const verified = verifyLinks(job, project, records);
    const replaced = before.filter((old) => records.some(({ name }) => name === old.name));
    await refreshAfterRelinking(job, [...records, ...replaced]);
    return verified;
  });
  return { links, builds };
}

/** A build can take minutes, so the project's lock is not held meanwhile. */
async function prepareSources(job: Job, request: LinkRequest): Promise<FinishedBuild[]> {
  if (isDryRun(job)) refuseDryRun();
  const project = loadChangeableProject(job.root, { mergesLock: true, isForLinks: true });
  const { records } = findLinks(project, request);
  requireLinkable(project, records);
  const [{ planBuilds }, { prepare }] = await Promise.all([
    import('../../links/prepare/plan-builds'),
    import('../../links/prepare/prepare'),
  ]);
  return prepare(job, planBuilds(job.root, records));
}
