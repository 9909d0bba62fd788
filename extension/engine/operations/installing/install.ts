// `install`, `ci`, `update` and `uninstall`: one operation, from the checks to the project's own scripts.
import { installedTree } from '../../../../server/model/installed/installed-tree';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { findUsedPackages } from '../../../../server/model/links/link-targets';
import { placementsOf } from '../../../../server/model/links/placements';
import { changeProject, loadChangeableProject, type ChangeableProject } from '../../disk/changeable-project';
import { hasCode } from '../../disk/move';
import { isDryRun } from '../../disk/switches';
import { findUnneededSiblings } from '../../links/find/find-links';
import { findWipedLinks, withLinksToKeep } from '../../links/kept-links';
import { arrangeLinks } from '../../links/slots/arrange';
import { refreshAfterRelinking } from '../../links/tell/dev-servers';
import type { InstallOptions, InstallResult, Job, PackageChanges } from '../../messages';
import type { NpmOptions } from '../../npm/configuration';
import { startThreads } from '../../store/threads';
import { installFolderDependencies } from '../linking/folder-dependencies';
import { removeLinks } from '../linking/remove-links';
import { makeSuggestedLinks } from '../linking/suggested-links';
import type { Addition } from './additions';
import type { Changed } from './change-packages';
import { withNewManifest } from './new-manifest';
import { declination, declineUnlessOurs } from './other-managers';
import { hasProjectScripts, runEarlyPreinstall, runProjectScripts } from './project-scripts';
import { hadNothingToDo, leaveReceipt, noChanges, openInputs, type Inputs } from './receipt';
import { unfixedFailure } from './review/install-outcome';
import { describeUnwritableLock } from './review/npms-job';

export async function install(given: Job, request: InstallOptions): Promise<InstallResult> {
  const { add = [], cwd = given.root, isClean } = request;
  const job = { ...given, npmFlags: [...(given.npmFlags ?? []), ...(request.npmFlags ?? [])] };
  if (isClean) startThreads();
  const inputs = openInputs(job.root, job.npmFlags, request);
  await declineUnlessOurs(job, request);
  const additions = await Promise.all(
    add.map(async (argument) => (await import('./additions')).resolveAddition(job, cwd, argument)),
  );
  await installFolderDependencies(job, request, additions);
  const isDry = isDryRun(job);
  const work = (project: ChangeableProject): Promise<InstallResult> =>
    (isDry ? planOnly : installProject)(job, project, request, additions, inputs).catch((error: unknown) => {
      // That the lock has to be written is known only now.
      const reason = hasCode(error, /^EPACKAGEMANAGER$/) && describeUnwritableLock(project);
      throw reason ? declination(job, project, request, reason) : error;
    });
  const result = await withNewManifest(job, { isWanted: additions.length > 0, isTemporary: isDry }, () =>
    changeProject(job, work, {
      mergesLock: !isClean,
      obeysDryRun: true,
      host: inputs?.observations.host,
    }),
  );
  // What was added to a workspace outside the root is installed in that folder.
  if (additions.length > 0 && request.workspaces?.length) await installFolderDependencies(job, request, []);
  return result;
}

async function installProject(
  job: Job,
  loaded: ChangeableProject,
  request: InstallOptions,
  additions: Addition[],
  inputs: Inputs | undefined,
): Promise<InstallResult> {
  const { update, remove = [], contract, isClean, resolvesLinks } = request;
  const isPlain = additions.length + remove.length === 0 && !update && !contract;
  let options: Promise<NpmOptions> | undefined;
  const loadOptions = (): Promise<NpmOptions> => (options ??= loadOptionsFor(job, request));

  const hasPreinstalled = isPlain && (await runEarlyPreinstall(job, loadOptions));
  // The script may have changed anything.
  const current = hasPreinstalled
    ? loadChangeableProject(job.root, { mergesLock: !isClean, host: loaded.host })
    : loaded;
  const project = withLinksToKeep(job, current);
  const { links } = project.records;
  const wiped = findWipedLinks(project);
  let changed: Changed;
  if (inputs && hadNothingToDo(job.root, inputs)) changed = await keepLinksOnly(job, project);
  else {
    const { installPackages } = await import('./install-packages');
    changed = await installPackages(job, project, await loadOptions(), request, additions);
    // Another install may get from a registry what this one could not.
    const isSettled =
      !changed.unfixed && !changed.findings?.some(({ code }) => code.startsWith('lock-missing-'));
    const idle = changed.wasIdle && isSettled ? inputs : undefined;
    leaveReceipt(
      project,
      idle && { ...idle, hasScripts: hasProjectScripts(job.root, { isPlain, hasChanged: false }) },
    );
  }

  const hasChanged = changed.added + changed.changed + changed.removed > 0;
  let hasRelinked = changed.hasRelinked || hasPreinstalled;
  let unlinked: string[];
  try {
    unlinked = remove.length > 0 ? await dropUnusedLinks(job, project) : [];
    if (resolvesLinks) await makeSuggestedLinks(job);
    if (await runProjectScripts(job, loadOptions, { isPlain, hasChanged })) hasRelinked = true;
  } finally {
    if (resolvesLinks || (links.length > 0 && (hasRelinked || hasChanged))) {
      const arrived = resolvesLinks ? findActiveLinks(job.root) : wiped;
      await refreshAfterRelinking(job, arrived, { isQuiet: arrived.length === 0 });
    }
  }
  if (changed.unfixed) throw unfixedFailure(changed.unfixed);

  const active = links.length > 0 || resolvesLinks ? findActiveLinks(job.root) : [];
  const restored = wiped.map(({ key }) => key).filter((key) => active.some((link) => link.key === key));
  return { ...forCaller(changed), links: active, restored, unlinked };
}

async function planOnly(
  job: Job,
  project: ChangeableProject,
  request: InstallOptions,
  additions: Addition[],
): Promise<InstallResult> {
  const { installPackages } = await import('./install-packages');
  const planned = await installPackages(job, project, await loadOptionsFor(job, request), request, additions);
  return { ...forCaller(planned), links: [], restored: [], unlinked: [] };
}

async function keepLinksOnly(job: Job, project: ChangeableProject): Promise<Changed> {
  const { links } = project.records;
  const { hasChanged } = await arrangeLinks(job, project, { from: links, to: links });
  return { ...noChanges(job), hasRelinked: hasChanged, wasIdle: true };
}

async function loadOptionsFor(
  job: Job,
  { isClean, update, remove, cwd = job.root }: InstallOptions,
): Promise<NpmOptions> {
  const command = isClean ? 'ci' : update ? 'update' : remove ? 'uninstall' : 'install';
  return (await import('../../npm/configuration')).loadNpmOptions(job, [], { command, cwd });
}

function forCaller({
  added,
  changed,
  removed,
  written,
  heldScripts,
  requested,
  planned,
  lockChanges,
  addedHashes,
}: Changed): PackageChanges {
  return { added, changed, removed, written, heldScripts, requested, planned, lockChanges, addedHashes };
}

function findActiveLinks(root: string): LinkRecord[] {
  const project = loadChangeableProject(root, { mergesLock: true });
  return placementsOf(project, installedTree(project)).flatMap(({ link, status }) =>
    status === 'active' ? link : [],
  );
}

/** Returns their keys. A link that nothing used before is left: it was made on purpose. */
async function dropUnusedLinks(job: Job, before: ChangeableProject): Promise<string[]> {
  if (before.records.links.length === 0) return [];
  const project = loadChangeableProject(job.root, { mergesLock: true });
  const [wasUsed, isUsed] = [findUsedPackages(before).names, findUsedPackages(project).names];
  const unused = project.records.links.filter(({ name }) => wasUsed.has(name) && !isUsed.has(name));
  unused.push(
    ...findUnneededSiblings(
      project,
      project.records.links.filter((link) => !unused.includes(link)),
    ),
  );
  await removeLinks(job, project, unused);
  return unused.map(({ key }) => key);
}
