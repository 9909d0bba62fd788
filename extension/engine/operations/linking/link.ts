// A link: find the records that are wanted, build if asked, put them in place, read back how they stand, and tell the dev tools.
import { withLinkStates } from '../../../../server/model/disk/builds/with-link-states';
import { disk } from '../../../../server/model/disk/disk';
import { realPathOrSame, relativePath } from '../../../../server/model/host';
import { installedTree } from '../../../../server/model/installed/installed-tree';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { isStaged } from '../../../../server/model/installed/producers';
import { linkStates } from '../../../../server/model/links/link-states';
import { changeLinks, loadChangeableProject, type ChangeableProject } from '../../disk/changeable-project';
import { isDryRun, refuseDryRun } from '../../disk/switches';
import { warnIfFails } from '../../failure';
import type { Linked, LinkRequest } from '../../link-messages';
import type { FailedStep } from '../../links/building/once';
import { findLinks, isResuming, type Found } from '../../links/find/find-links';
import { rememberAsRecent } from '../../links/records';
import { addLinks } from '../../links/slots/add-links';
import { arrangeLinks } from '../../links/slots/arrange';
import { adviseOnLinks } from '../../links/tell/advice';
import { refreshAfterRelinking } from '../../links/tell/dev-servers';
import { tellDistances } from '../../links/tell/distance';
import { EngineError, type Job } from '../../messages';
import { installInFolders } from './folder-dependencies';

export async function link(job: Job, given: LinkRequest): Promise<Linked> {
  if (isDryRun(job)) refuseDryRun();
  const request = given.builds ? await build(job, given) : given;
  const { records, replaced, hasChanged } = await place(job, (project) => findLinks(project, request));
  const named = request.wanted.map(({ folder }) => realPathOrSame(disk, folder));
  await warnIfFails(job, 'This folder could not be added to the list of recent links.', () =>
    rememberAsRecent(named),
  );

  const folders = records.map(({ stage }) => stage);
  const hasInstalled = await installInFolders(job, folders, { isQuiet: true });
  // The links are made, so a cancel that comes now must not leave the dev servers unaware of them.
  return changeLinks({ ...job, signal: new AbortController().signal }, async (project) => {
    if (hasInstalled) await arrangeLinks(job, project, { from: [], to: project.records.links });
    // This comes before the advice, because it may learn that a version is only a placeholder.
    if (request.wanted.length > 0) tellDistances(job, project, records);
    adviseOnLinks(job, project, records);
    if (hasChanged || hasInstalled || !request.builds) {
      await refreshAfterRelinking(job, [...records, ...replaced]);
    }
    return readBack(project, records);
  });
}

/** A build can take minutes, so the project's lock is not held meanwhile. Returns the request with the siblings that it needs. */
async function build(job: Job, given: LinkRequest): Promise<LinkRequest> {
  const [
    { findCorrections },
    { forgetLearned, writeCorrections },
    { planBuilds },
    { buildOnce },
    { Attendance },
    { prepareStages, setUpStages },
  ] = await Promise.all([
    import('../../links/find/find-corrections'),
    import('../../links/recipes/notes'),
    import('../../links/building/producers'),
    import('../../links/building/once'),
    import('../../links/watching/attendance'),
    import('./stages'),
  ]);
  const project = loadChangeableProject(job.root, { isForLinks: true });
  for (const [folder, corrections] of findCorrections(project, given)) {
    writeCorrections(folder, corrections);
    if (given.correction?.forgets) forgetLearned(folder);
  }
  const { request, records, prepared } = await prepareStages(job, project, given);
  await setUpStages(job, prepared);

  // A folder that the app loads already becomes a copy first, since the build may empty it and fail.
  // A link that is put together elsewhere stays as it is, and keeps its watcher, until the build has succeeded.
  const earlier = project.records.links.filter(({ key }) => records.some((each) => each.key === key));
  const present = records.filter(({ key, stage }) =>
    earlier.some((old) => old.key === key && old.stage === stage),
  );
  const attendance = new Attendance(job.root);
  try {
    if (present.length > 0) {
      const { replaced, hasChanged } = await place(job, () => ({ records: present, notices: [] }));
      if (hasChanged) await changeLinks(job, () => refreshAfterRelinking(job, [...present, ...replaced]));
      await attendance.keep();
    }
    const failure = await buildOnce(
      job,
      planBuilds(
        job,
        records.filter(({ producer }) => producer),
      ),
      {
        skipsCurrent: isResuming(request) && !prepared.some(({ fresh }) => fresh),
        settles: !request.watches,
      },
    );
    if (!failure || (request.watches && present.length === records.length)) {
      for (const message of prepared.flatMap(({ notices }) => notices)) job.emit({ kind: 'notice', message });
      return request;
    }
    if (failure.lines.length > 0) {
      job.emit({ kind: 'last-words', label: failure.label, lines: failure.lines });
    }
    throw toError(job, failure, earlier.length > 0 ? 'the project keeps what it had' : 'nothing was linked');
  } finally {
    await attendance.end();
  }
}

/** The editor shows only the first line, and has buttons for the rest. */
function toError(
  { root }: Job,
  { message, remark, log, isOfInstall, isGiven, folder, producer }: FailedStep,
  outcome: string,
): EngineError {
  const shown = relativePath(disk.platform, root, folder) || '.';
  const step = isOfInstall ? 'install' : 'build';
  const lines = [
    [`${message} in ${shown}, so ${outcome}.`, remark].filter(Boolean).join(' '),
    log && `The whole log: ${log}`,
    !isStaged(producer) && `To ${step} it another way, link it again with --${step}-command "<command>".`,
    isGiven &&
      'The command that failed is your own. It is remembered until then, or until --forget-commands.',
  ];
  return new EngineError({
    code: isStaged(producer) ? 'ECOMPILE' : 'EBUILD',
    message: lines.filter(Boolean).join('\n'),
    file: log,
  });
}

function place(
  job: Job,
  find: (project: ChangeableProject) => Found,
): Promise<{ records: LinkRecord[]; replaced: LinkRecord[]; hasChanged: boolean }> {
  return changeLinks(job, async (project) => {
    const { records, notices } = find(project);
    const hasChanged = await addLinks(job, project, records);
    for (const message of notices) job.emit({ kind: 'notice', message });
    const replaced = project.records.links.filter((old) => records.some(({ name }) => name === old.name));
    return { records, replaced, hasChanged };
  });
}

async function readBack(given: ChangeableProject, records: LinkRecord[]): Promise<Linked> {
  const project = await withLinkStates(given);
  const states = linkStates(project, installedTree(project));
  return records.map((record) => {
    const { state, reason, cure, lines, log } = states.find(({ link }) => link.key === record.key) ?? {};
    return { ...record, state, reason, cure, lines, log };
  });
}
