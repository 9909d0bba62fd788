// The part of an install that needs Arborist: it runs, the findings are reported, and a receipt is left.
import { checkProject } from '../../server/rules/check';
import type { Finding } from '../../server/rules/rule';
import type { Addition } from './operations/steps/additions';
import { findNpm12Feature, loadChangeableProject, type ChangeableProject } from './disk/changeable-project';
import { afterSuccess } from './failure';
import { findUnfixed, reportFindings } from './operations/steps/install-outcome';
import { explainCleanFailure, reviewForCleanInstall } from './operations/steps/install-review';
import type { InstallOptions, Job, PackageChanges } from './messages';
import type { NpmOptions } from './npm/configuration';
import { writeReceipt } from './receipt';
import type { Saved } from './reify-and-save';

export interface Changed extends PackageChanges {
  /** A finding that the install had to fix, and did not. */
  unfixed?: Finding;
}

/** Another install may get from a registry what this one could not. */
const WORTH_ANOTHER_TRY = /^lock-missing-/;

/** `install`, `update` and `uninstall`. `before` is what the review found. */
export async function changePackages(
  job: Job,
  project: ChangeableProject,
  request: InstallOptions,
  additions: Addition[],
  before: Finding[],
): Promise<Changed> {
  const { update, remove, workspaces, npmFlags, usesHardLinks } = request;
  const { installPackages, loadNpmOptions, savesLock } = await import('./install-packages');
  const npm: NpmOptions = { ...(await loadNpmOptions(job, npmFlags)), workspaces };
  const asked = {
    ...npm,
    add: additions.map(({ specifier }) => specifier),
    rm: remove,
    // An update moves the lock within the declared ranges, and leaves those alone unless it is told.
    ...(update && {
      update: update.length > 0 ? update : true,
      save: npmFlags?.includes('--save=true') ?? false,
    }),
  };
  let saved = await installPackages(job, project, { npm: asked, usesHardLinks });
  if (!savesLock(asked)) {
    reportFindings(job, before);
    return leaveReceipt(job, request, saved);
  }

  let after = checkSaved(project, npm);
  // Arborist can write a fault that it fixes when it is pointed at it, as with an override below a workspace.
  if (after.unfixed && saved.written.length > 0) {
    saved = sumOf(saved, await installPackages(job, after.project, { npm, usesHardLinks }));
    after = checkSaved(project, npm);
  }
  const { findings, unfixed } = after;
  reportFindings(job, before, findings);
  const isSettled = !unfixed && !findings.some(({ code }) => WORTH_ANOTHER_TRY.test(code));
  return { ...(await leaveReceipt(job, request, saved, isSettled ? npm : undefined)), unfixed };
}

/** `ci`. */
export async function installLocked(
  job: Job,
  project: ChangeableProject,
  request: InstallOptions,
): Promise<Changed> {
  const { workspaces, npmFlags, usesHardLinks } = request;
  const { installPackages, loadNpmOptions } = await import('./install-packages');
  const npm = await loadNpmOptions(job, npmFlags);
  const findings = reviewForCleanInstall(project, npm);
  const saved = await installPackages(job, project, {
    isClean: true,
    usesHardLinks,
    npm: { ...npm, workspaces, packageLock: true, packageLockOnly: false, save: false },
  }).catch((error: unknown) => {
    throw explainCleanFailure(error, findings);
  });
  reportFindings(job, findings);
  const feature = findNpm12Feature(project);
  if (feature) job.emit({ kind: 'warning', message: `${feature} needs npm 12, so it was not applied.` });
  const isSettled = !findings.some(({ code, blocksInstall }) => blocksInstall ?? code.startsWith('lock-'));
  return leaveReceipt(job, request, saved, isSettled ? npm : undefined);
}

function checkSaved(
  { root, records, lock }: ChangeableProject,
  npm: NpmOptions,
): { project: ChangeableProject; findings: Finding[]; unfixed?: Finding } {
  const project = {
    ...loadChangeableProject(root),
    records,
    usesLegacyPeerDeps: npm.legacyPeerDeps === true,
  };
  const findings = checkProject(project);
  // A lock from before there were versions says only where to fetch each package, and that is followed as it stands.
  return { project, findings, unfixed: lock?.version === 0 ? undefined : findUnfixed(project, findings) };
}

/** With `npm`, the same install again would have nothing to do. */
async function leaveReceipt(
  job: Job,
  request: InstallOptions,
  { bins, ...changes }: Saved,
  npm?: NpmOptions,
): Promise<PackageChanges> {
  const isRepeatable = npm && !request.workspaces?.length && npm.save !== false && !npm.packageLockOnly;
  await afterSuccess(job, 'The next install will be slower.', () =>
    writeReceipt(job.root, request, isRepeatable ? { npm, bins } : undefined),
  );
  return changes;
}

function sumOf(first: Saved, second: Saved): Saved {
  return {
    ...second,
    added: first.added + second.added,
    changed: first.changed + second.changed,
    removed: first.removed + second.removed,
    written: [...new Set([...first.written, ...second.written])],
  };
}
