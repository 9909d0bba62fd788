import type { ChangeableProject } from '../../disk/changeable-project';
import type { Job } from '../../messages';
import { loadNpmOptions } from '../../npm/configuration';
import { changePackages } from './change-packages';

/** Installs what the project asks for and changes no tracked file. Held scripts become a warning. */
export async function installWithoutSaving(
  job: Job,
  project: ChangeableProject,
  { keepsInstalled = false } = {},
): Promise<void> {
  const npm = { ...(await loadNpmOptions(job)), packageLockOnly: false, save: false };
  const { heldScripts } = await changePackages(job, project, npm, { keepsInstalled });
  if (heldScripts.length === 0) return;
  const message = `The install scripts of ${heldScripts.join(', ')} were held. Run an install in ${project.root} to review them.`;
  job.emit({ kind: 'warning', message });
}
