// Gets a dependency's source, ready to be linked. It runs nothing of the clone, and changes nothing in the project.
import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import { realPathOrSame, relativePath } from '../../../../server/model/host';
import { readManifest } from '../../../../server/model/manifests/manifest';
import { splitNameAndRange } from '../../../../server/model/manifests/specifier';
import type { Project } from '../../../../server/model/project/project';
import { withoutCredentials } from '../../../../server/model/source/address';
import { versionStoodFor } from '../../../../server/model/source/release-notes';
import { vendoredIn } from '../../../../server/model/vendor/vendored';
import { loadChangeableProject } from '../../disk/changeable-project';
import { rememberFix } from '../../disk/known-fixes';
import { noteRelease } from '../../disk/release-notes';
import { isDryRun, refuseDryRun } from '../../disk/switches';
import { warnIfFails } from '../../failure';
import { requireKnownLayout } from '../../links/slots/add-links';
import { learnRelease } from '../../links/tell/distance';
import type { Job } from '../../messages';
import type { Source, SourceRequest } from '../../source-messages';
import { shellWord } from '../../shell-word';
import { timeSince } from '../../steps';
import { branchFor, findAsked, findUpstream, prepareChoice } from '../../source/choose-commit';
import { checkOut, cloneHistory } from '../../source/clone';
import {
  chooseFolder,
  isCloneThere,
  makeWhole,
  requireOutsideProject,
  sweepDrafts,
} from '../../source/clone-folder';
import { askGit, commitOf } from '../../source/git';
import { fetchTaggedManifests } from '../../source/tagged-manifests';
import { describeWanted, findTarget, type Target } from '../../source/target';
import { applyFix, isUntouchedAt, lacksFix } from '../../source/vendored-fix';
import { findWantedPackages, toWantedLinks } from '../../source/wanted-packages';

export async function getSource(job: Job, request: SourceRequest): Promise<Source> {
  if (isDryRun(job)) refuseDryRun();
  const project = loadChangeableProject(job.root, { isForLinks: true });
  requireKnownLayout(project);
  const target = await findTarget(job, project, request);
  const { address, copy } = target;
  const folder = chooseFolder(project.root, address, request.into);
  await warnIfFails(job, 'An unfinished clone could not be removed.', () => sweepDrafts(folder));
  const get = (await isCloneThere(job, folder, address)) ? useAsItStands : cloneAnew;
  const source = await get(job, project, target, folder);
  if (copy?.others.length) {
    source.notices.push(
      `Only ${copy.name} ${copy.version} is replaced, and not ${copy.others.join(' or ')}.`,
    );
  }
  const patched = [...(project.managerSettings.patches?.keys() ?? [])].map(
    (key) => splitNameAndRange(key).name,
  );
  if (copy && patched.includes(copy.name)) {
    source.notices.push(`Your patch of ${copy.name} is not in this source.`);
  }
  const isVendored = vendoredIn(project).some(({ name }) => name === copy?.name);
  if (copy && isVendored && source.isNew && request.ref !== undefined) {
    source.notices.push(`The vendored fix of ${copy.name} is not applied to this source.`);
  }
  return source;
}

async function cloneAnew(job: Job, project: Project, target: Target, place: string): Promise<Source> {
  const { address, copy } = target;
  await requireOutsideProject(job, place);
  const start = Date.now();
  const finished = new AbortController();
  const choose = prepareChoice({ ...job, signal: AbortSignal.any([job.signal, finished.signal]) }, target);
  const branch = branchFor(target);
  const { url, chosen, packages, applied } = await makeWhole(place, async (draft, scratch) => {
    const clone = await cloneHistory(job, address.urls, draft);
    const chosen = await choose(clone, scratch);
    await checkOut(job, clone, chosen.commit, branch);
    const applied = copy?.diff ? await applyFix(clone, copy.diff) : undefined;
    const upstream = await findUpstream(clone, target);
    for (const [key, value] of upstream ? Object.entries({ remote: 'origin', merge: upstream }) : []) {
      await askGit(clone, ['config', `branch.${branch}.${key}`, value]);
    }
    const packages = await findWantedPackages(
      clone,
      project,
      target,
      `At ${describeWanted(target)}, ${clone.url}`,
    );
    if (!chosen.isRelease) await fetchTaggedManifests(clone, project, packages);
    return { url: withoutCredentials(clone.url), chosen, packages, applied };
  })
    .catch((error: unknown) => {
      // A cancelled operation's own error says only that it was cancelled.
      const message = `The clone of ${withoutCredentials(address.urls[0])} was stopped, and nothing of it is kept.`;
      if (job.signal.aborted) job.emit({ kind: 'notice', message });
      throw error;
    })
    // A registry that is still being waited for would keep the process alive.
    .finally(() => finished.abort());

  const folder = realPathOrSame(disk, place);
  if (applied) rememberFix(folder, applied);
  const [found] = packages;
  if (copy && found && chosen.isRelease) {
    const note = {
      folder: path.join(folder, found.directory),
      version: copy.version,
      commit: chosen.commit,
      written: found.version,
    };
    noteRelease(project, note);
  }
  const notices = [
    `Cloned ${url} into ${shown(project, folder)} in ${timeSince(start)}, on the new branch ${branch}.`,
    chosen.sentence,
    ...(copy?.diff ? [describeApplied(project, copy.diff)] : []),
  ];
  return { wanted: toWantedLinks(folder, packages, target), folder, isNew: true, notices };
}

async function useAsItStands(job: Job, project: Project, target: Target, folder: string): Promise<Source> {
  const git = { folder, signal: job.signal };
  const { address, copy } = target;
  const wanted = toWantedLinks(folder, await findWantedPackages(git, project, target, folder), target);
  const there = `${shown(project, folder)} is already a clone of that repository`;
  const notices = [`${there}, and is used as it stands.`];
  if (copy?.diff && (await isUntouchedAt(git, copy.commit))) {
    rememberFix(folder, await applyFix(git, copy.diff));
    notices[0] = `${there}, and had no changes. ${describeApplied(project, copy.diff)}`;
  } else if (copy?.diff && (await lacksFix(git, copy.diff, copy.commit))) {
    const message = `${shown(project, folder)} lacks changes of ${shown(project, copy.diff)}, so the app loses those, and it cannot be vendored over them. For a clone that has them, choose a new folder with --into.`;
    job.emit({ kind: 'warning', message });
  }
  const manifest = wanted[0] && readManifest(disk, wanted[0].folder);
  if (address.request || (address.ref ?? address.page) !== undefined) {
    const isOnBranch = (await askGit(git, ['symbolic-ref', '--short', 'HEAD'])) === branchFor(target);
    if (isOnBranch && (await findUpstream(git, target))) {
      notices.push('For newer commits, run git pull there.');
    }
    if (!isOnBranch && (await findAsked(git, target)) !== (await commitOf(git, 'HEAD'))) {
      const ref = shellWord(address.request?.ref ?? address.ref ?? address.page ?? '');
      const message = `${shown(project, folder)} was not switched to ${describeWanted(target)}, so the app gets other code. Clone into another folder, or run there: git fetch origin ${ref} && git switch --detach FETCH_HEAD`;
      job.emit({ kind: 'warning', message });
    }
  } else if (copy && manifest) {
    learnRelease(project, manifest, copy);
    const version = versionStoodFor(project, manifest) ?? copy.version;
    if (version !== copy.version) {
      notices.push(
        `It is at another version, ${version}. For a clone at ${copy.version}, choose a new folder with --into.`,
      );
    }
  }
  return { wanted, folder, isNew: false, notices };
}

function describeApplied(project: Project, diff: string): string {
  return `The vendored fix, ${shown(project, diff)}, is applied there as changes that are not committed.`;
}

function shown({ root }: Project, folder: string): string {
  return relativePath(disk.platform, root, folder) || '.';
}
