// `install`, `ci`, `update` and `uninstall`: one operation, from the checks to the project's own scripts.
import { installedTree } from '../../../server/model/installed/installed-tree';
import { findUsedPackages } from '../../../server/model/links/link-candidates';
import type { LinkRecord } from '../../../server/model/links/link-records';
import { linkStates } from '../../../server/model/links/link-states';
import { HELD_SCRIPTS } from '../../../server/model/installed/own-files';
import { resolveAddition, type Addition } from './steps/additions';
import { changePackages, installLocked, type Changed } from '../change-packages';
import { changeProject, loadChangeableProject, type ChangeableProject } from '../disk/changeable-project';
import { installFolderDependencies } from './steps/folder-dependencies';
import { unfixedFailure } from './steps/install-outcome';
import { reviewFindings, reviewRemovals, selectWorkspaces } from './steps/install-review';
import { arrangeLinks } from '../links/arrange';
import { refreshAfterRelinking } from '../links/dev-servers';
import { findWipedLinks, withLinksToKeep } from './restore-links';
import { makeSuggestedLinks } from './steps/suggested-links';
import { removeLinks } from './unlink';
import type { InstallOptions, InstallResult, Job } from '../messages';
import { withNewManifest } from './steps/new-manifest';
import { runProjectScripts } from './steps/project-scripts';
import { isAsReceipted } from '../receipt';
import { readList } from '../disk/state-file';
import { whileStaging } from '../store/staging';

export async function install(job: Job, request: InstallOptions): Promise<InstallResult> {
  const { add = [], cwd = job.root } = request;
  const additions = add.map((argument) => resolveAddition(job, cwd, argument));
  await installFolderDependencies(job, request, additions);
  return withNewManifest(job, additions.length > 0, () =>
    changeProject(job, (project) => installProject(job, project, request, additions), {
      mergesLock: !request.isClean,
      keepsLock: request.isClean,
    }),
  );
}

async function installProject(
  job: Job,
  loaded: ChangeableProject,
  request: InstallOptions,
  additions: Addition[],
): Promise<InstallResult> {
  const { update, remove = [], npmFlags = [], isClean, resolvesLinks } = request;
  const workspaces = selectWorkspaces(loaded, request);
  const isPlain = additions.length + remove.length === 0 && !update;
  reviewRemovals(loaded, remove, workspaces);
  const isDone = isPlain && !isClean && workspaces.length === 0 && isAsReceipted(loaded, request);
  // The install that left the receipt has reviewed these very files.
  const findings = isClean || isDone ? [] : reviewFindings(job, loaded, additions, remove);

  const project = withLinksToKeep(job, loaded);
  const { links } = project.records;
  const wiped = findWipedLinks(project);
  const selected = { ...request, workspaces };
  // Only an install with nothing to do leaves the links where they are.
  let hasRelinked = true;
  let changed: Changed;
  let unlinked: string[];
  try {
    if (isDone) {
      hasRelinked = (await arrangeLinks(project, { from: links, to: links })).hasChanged;
      changed = {
        added: 0,
        changed: 0,
        removed: 0,
        written: [],
        heldScripts: readList(job.root, HELD_SCRIPTS),
      };
    } else {
      changed = await whileStaging(project, selected, () =>
        isClean
          ? installLocked(job, project, selected)
          : changePackages(job, project, selected, additions, findings),
      );
    }
    unlinked = remove.length > 0 ? await dropUnusedLinks(job, project) : [];
    if (resolvesLinks) await makeSuggestedLinks(job);
    if (isPlain && (await runProjectScripts(job, npmFlags))) hasRelinked = true;
  } finally {
    if (resolvesLinks || (hasRelinked && links.length > 0)) {
      const arrived = resolvesLinks ? findActiveLinks(job.root) : wiped;
      await refreshAfterRelinking(job, arrived, { isQuiet: arrived.length === 0 });
    }
  }
  const { unfixed, ...changes } = changed;
  if (unfixed) throw unfixedFailure(unfixed);

  const active = links.length > 0 || resolvesLinks ? findActiveLinks(job.root) : [];
  const restored = wiped.map(({ key }) => key).filter((key) => active.some((link) => link.key === key));
  return { ...changes, links: active, restored, unlinked };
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
