// Arborist must never see a development link: with no lock it would write the link, and all of the linked
// folder's node_modules, into the new one. So the links are lifted while it works.
import { isOwnInstall } from '../../server/model/package';
import { splitNameAndRange } from '../../server/model/manifests/specifier';
import { loadChangeableProject, type ChangeableProject } from './disk/changeable-project';
import { afterSuccess } from './failure';
import { arrangeLinks } from './links/arrange';
import { findLockRepairs, NO_REPAIRS } from './resolve/lock-repairs';
import type { Job } from './messages';
import { forgetNpmIndexIfWrong } from './disk/npm-index';
import { loadNpmOptions, savesLock } from './npm/configuration';
import { reifyAndSave, type Reification, type Saved } from './reify-and-save';

export { loadNpmOptions, savesLock };

export async function installPackages(
  job: Job,
  project: ChangeableProject,
  wanted: Reification,
): Promise<Saved> {
  const { links } = project.records;
  // Before the links are lifted, because a leaked copy shows only while it is in place.
  const repairs = wanted.isClean ? NO_REPAIRS : findLockRepairs(project, wanted.npm);
  let current = project;
  try {
    await arrangeLinks(project, { from: links, to: [], keepsCopies: true });
    if (!wanted.isClean) forgetNpmIndexIfWrong(project);
    const result = await reifyAroundUnpublished(job, project, { ...wanted, repairs });
    // Links by range go by the lock as it is now.
    if (links.length > 0) {
      current = loadChangeableProject(project.root, { mergesLock: true, keepsLock: true });
    }
    return result;
  } finally {
    const fault = 'The development links could not be put back; "lockstep link --restore" tries again.';
    await afterSuccess(job, fault, () => arrangeLinks(current, { from: links, to: links }));
  }
}

/** Installs what the project asks for and changes no tracked file. Held scripts become a warning. */
export async function installWithoutSaving(
  job: Job,
  project: ChangeableProject,
  { flags, keepsInstalled }: { flags?: string[]; keepsInstalled?: boolean } = {},
): Promise<void> {
  const npm = {
    ...(await loadNpmOptions(job, flags)),
    ...(keepsInstalled && { packageLock: false, prune: false }),
    packageLockOnly: false,
    save: false,
  };
  const { heldScripts } = await installPackages(job, project, { npm });
  if (heldScripts.length === 0) return;
  const message = `The install scripts of ${heldScripts.join(', ')} were held. Run an install in ${project.root} to review them.`;
  job.emit({ kind: 'warning', message });
}

/** A linked package that no registry has yet is no reason not to install the rest. */
async function reifyAroundUnpublished(
  job: Job,
  project: ChangeableProject,
  wanted: Reification,
  unpublished: string[] = [],
): Promise<Saved> {
  try {
    return await reifyAndSave(job, project, { ...wanted, unpublished });
  } catch (error) {
    const name = unpublishedName(error, project, wanted);
    const isLinked = project.records.links.some((link) => link.name === name && !link.range);
    if (!name || !isLinked || wanted.isClean || unpublished.includes(name)) throw error;
    const saved = await reifyAroundUnpublished(job, project, wanted, [...unpublished, name]);
    const message = `The registry has no version of ${name} that suits, so it is not locked. Only its link provides it.`;
    job.emit({ kind: 'warning', message });
    return saved;
  }
}

function unpublishedName(
  error: unknown,
  { lock }: ChangeableProject,
  { repairs }: Reification,
): string | undefined {
  // Arborist sets `requiredBy` on a failure to resolve, and not on one to download.
  const { code, pkgid = '', name, requiredBy } = error as Record<string, string | undefined>;
  if (requiredBy === undefined) return undefined;
  if (code === 'ETARGET' || code === 'ENOVERSIONS') return name;
  // A registry also answers 404 to someone who has lost their login, which must not cost a locked package its entry.
  const absent = splitNameAndRange(pkgid).name;
  const isLocked = [...(lock?.entries.values() ?? [])].some(
    (entry) =>
      entry.name === absent && isOwnInstall(entry.location) && !repairs?.distrusted.includes(entry.location),
  );
  return code === 'E404' && !isLocked ? absent : undefined;
}
