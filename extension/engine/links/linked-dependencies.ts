// The one thing the engine does in a linked folder: a package cannot load without its own dependencies.
import path from 'node:path';
import { findProjectRoot } from '../../../server/model/discovery';
import { disk } from '../../../server/model/disk';
import { foldersUpFrom } from '../../../server/model/host';
import { packageNamesIn } from '../../../server/model/installed-tree';
import { hasManifest, type Manifest } from '../../../server/model/manifest';
import { isOptional, readRequirements } from '../../../server/model/package';
import { changeProject } from '../changeable-project';
import { describeFailure } from '../failure';
import type { Job } from '../messages';

/** A failure is a warning: the link is made, and may be all that the user needs. */
export async function installLinkedDependencies(job: Job, manifest: Manifest): Promise<void> {
  const { name, folder } = manifest;
  const missing = findMissing(manifest);
  if (missing.length === 0) return;
  const warn = (advice: string): void =>
    job.emit({
      kind: 'warning',
      message: `${name} is linked, but cannot load ${missing.join(', ')}. ${advice}`,
    });

  const root = findProjectRoot(disk, folder);
  if (root !== folder) return warn(`It is a workspace, so run an install in ${root}.`);

  const there = { ...job, root };
  job.emit({ kind: 'progress', message: `Installing the dependencies of ${name}` });
  try {
    const { installWithoutSaving } = await import('../install-packages');
    // Following its lock would also remove or replace what someone has put there by hand.
    const hasPackages = packageNamesIn(disk, path.join(root, 'node_modules')).length > 0;
    const options = hasPackages ? { packageLock: false, prune: false } : {};
    await changeProject(there, (project) => installWithoutSaving(there, project, options));
  } catch (error) {
    warn(job.signal.aborted ? `Run an install in ${root}.` : describeFailure(error).message);
  }
}

function findMissing({ folder, value }: Manifest): string[] {
  const folders = [...foldersUpFrom(disk.platform, folder)];
  return [...readRequirements(value, { withDev: false }).values()]
    .filter((requirement) => !isOptional(requirement))
    .map(({ name }) => name)
    .filter((name) => !folders.some((each) => hasManifest(disk, path.join(each, 'node_modules', name))));
}
