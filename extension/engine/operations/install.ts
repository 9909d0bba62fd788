// `install`, `ci`, `update` and `uninstall`: one operation, from the checks to the project's own scripts.
import path from 'node:path';
import { installedTree, isAnythingInstalled } from '../../../server/model/installed/installed-tree';
import { findUsedPackages } from '../../../server/model/links/link-candidates';
import type { LinkRecord } from '../../../server/model/links/link-records';
import { linkStates } from '../../../server/model/links/link-states';
import {
  changeProject,
  findNpm12Feature,
  loadChangeableProject,
  type ChangeableProject,
} from '../disk/changeable-project';
import { writeNote } from '../disk/state-file';
import { refreshAfterRelinking } from '../links/dev-servers';
import { findWipedLinks, withLinksToKeep } from '../links/kept-links';
import type { InstallOptions, InstallResult, Job } from '../messages';
import { loadNpmOptions, type NpmOptions } from '../npm/configuration';
import { requireDevEngines } from '../place/suitability';
import { startThreads } from '../store/threads';
import { resolveAddition, type Addition } from './steps/additions';
import { changePackages, type Changed } from './steps/change-packages';
import { installFolderDependencies } from './steps/folder-dependencies';
import { reportFindings, unfixedFailure } from './steps/install-outcome';
import {
  explainCleanFailure,
  reviewFindings,
  reviewForCleanInstall,
  reviewRemovals,
  selectWorkspaces,
} from './steps/install-review';
import { withNewManifest } from './steps/new-manifest';
import { runProjectScripts } from './steps/project-scripts';
import { removeLinks } from './steps/remove-links';
import { makeSuggestedLinks } from './steps/suggested-links';

export async function install(job: Job, request: InstallOptions): Promise<InstallResult> {
  const { add = [], cwd = job.root, isClean, update, remove } = request;
  if (isClean) startThreads();
  const command = isClean ? 'ci' : update ? 'update' : remove ? 'uninstall' : 'install';
  const npm = await loadNpmOptions(job, request.npmFlags, { command, cwd });
  const additions = add.map((argument) => resolveAddition(job, cwd, argument));
  await installFolderDependencies(job, npm, request, additions);
  return withNewManifest(job, { isWanted: additions.length > 0, isTemporary: npm.dryRun === true }, () =>
    changeProject(job, (project) => installProject(job, project, npm, request, additions), {
      mergesLock: !isClean,
      keepsLock: isClean,
      obeysDryRun: true,
    }),
  );
}

async function installProject(
  job: Job,
  loaded: ChangeableProject,
  configured: NpmOptions,
  request: InstallOptions,
  additions: Addition[],
): Promise<InstallResult> {
  const { update, remove = [], isClean, resolvesLinks } = request;
  const workspaces = selectWorkspaces(loaded, request, configured);
  const npm: NpmOptions = { ...configured, workspaces };
  requireDevEngines(job, loaded.members[0].manifest.value, npm);
  reviewRemovals(loaded, remove, workspaces);
  if (!npm.packageLockOnly && (additions.length > 0 || !isAnythingInstalled(loaded))) startThreads(1);
  const change = (project: ChangeableProject): Promise<Changed> =>
    isClean
      ? installLocked(job, project, npm, request)
      : installOrChange(job, project, npm, request, additions);
  if (npm.dryRun) return { ...withoutVerdict(await change(loaded)), links: [], restored: [], unlinked: [] };

  const project = withLinksToKeep(job, loaded);
  const { links } = project.records;
  const wiped = findWipedLinks(project);
  const changed = await change(project);
  const hasChanged = changed.added + changed.changed + changed.removed > 0;
  let { hasRelinked } = changed;
  let unlinked: string[];
  try {
    rememberProject(project);
    unlinked = remove.length > 0 ? await dropUnusedLinks(job, project) : [];
    if (resolvesLinks) await makeSuggestedLinks(job);
    const isPlain = additions.length + remove.length === 0 && !update;
    if (await runProjectScripts(job, npm, { isPlain, hasChanged })) hasRelinked = true;
  } finally {
    if (resolvesLinks || (links.length > 0 && (hasRelinked || hasChanged))) {
      const arrived = resolvesLinks ? findActiveLinks(job.root) : wiped;
      await refreshAfterRelinking(job, arrived, { isQuiet: arrived.length === 0 });
    }
  }
  if (changed.unfixed) throw unfixedFailure(changed.unfixed);

  const active = links.length > 0 || resolvesLinks ? findActiveLinks(job.root) : [];
  const restored = wiped.map(({ key }) => key).filter((key) => active.some((link) => link.key === key));
  return { ...withoutVerdict(changed), links: active, restored, unlinked };
}

async function installOrChange(
  job: Job,
  project: ChangeableProject,
  npm: NpmOptions,
  { update, remove = [], npmFlags = [], usesHardLinks }: InstallOptions,
  add: Addition[],
): Promise<Changed> {
  const before = reviewFindings(job, project, add, remove);
  const asked = {
    ...npm,
    rm: remove.length > 0 ? remove : undefined,
    // An update moves the lock within the declared ranges, and leaves those alone unless it is told.
    ...(update && {
      update: update.length > 0 ? update : true,
      save: [...(job.npmFlags ?? []), ...npmFlags].includes('--save=true'),
    }),
  };
  const changed = await changePackages(job, project, asked, { add, usesHardLinks });
  reportFindings(job, before, npm.dryRun ? undefined : changed.findings);
  return changed;
}

async function installLocked(
  job: Job,
  project: ChangeableProject,
  npm: NpmOptions,
  { usesHardLinks }: InstallOptions,
): Promise<Changed> {
  const findings = reviewForCleanInstall(project, npm);
  const asked = { ...npm, packageLock: true, packageLockOnly: false, save: false };
  const changed = await changePackages(job, project, asked, { isClean: true, usesHardLinks }).catch(
    (error: unknown) => {
      throw explainCleanFailure(error, findings);
    },
  );
  reportFindings(job, findings);
  const feature = findNpm12Feature(project);
  if (feature) job.emit({ kind: 'warning', message: `${feature} needs npm 12, so it was not applied.` });
  return changed;
}

function withoutVerdict({
  added,
  changed,
  removed,
  written,
  heldScripts,
  requested,
  planned,
}: Changed): Omit<InstallResult, 'links' | 'restored' | 'unlinked'> {
  return { added, changed, removed, written, heldScripts, requested, planned };
}

/** This is how the store knows which projects use it. */
function rememberProject({ host, root }: ChangeableProject): void {
  try {
    writeNote(path.join(host.notesFolder(root), 'install.json'), { version: 1, root });
  } catch {
    // In a read-only home there is no store to know it either. At worst, `store prune` removes more than it has to.
  }
}

function findActiveLinks(root: string): LinkRecord[] {
  const project = loadChangeableProject(root, { mergesLock: true, keepsLock: true });
  return linkStates(project, installedTree(project)).flatMap(({ link, status }) =>
    status === 'active' ? link : [],
  );
}

/** Returns their keys. A link that nothing used before is left: it was made on purpose. */
async function dropUnusedLinks(job: Job, before: ChangeableProject): Promise<string[]> {
  if (before.records.links.length === 0) return [];
  const project = loadChangeableProject(job.root, { mergesLock: true });
  const [wasUsed, isUsed] = [findUsedPackages(before).names, findUsedPackages(project).names];
  const unused = project.records.links.filter(({ name }) => wasUsed.has(name) && !isUsed.has(name));
  await removeLinks(job, project, unused);
  return unused.map(({ key }) => key);
}
