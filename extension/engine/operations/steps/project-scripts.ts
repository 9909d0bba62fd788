import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import { asObject } from '../../../../server/model/text/json';
import { readManifest } from '../../../../server/model/manifests/manifest';
import { loadChangeableProject } from '../../disk/changeable-project';
import { withRealPackages } from '../../links/lifting';
import type { Job } from '../../messages';
import { inspect } from '../../disk/node-modules';

/** What `npm install` runs in the project itself, after its dependencies are in place. */
const PROJECT_SCRIPTS = [
  'preinstall',
  'install',
  'postinstall',
  'prepublish',
  'preprepare',
  'prepare',
  'postprepare',
];

/** Returns whether there were any to run. */
export async function runProjectScripts(job: Job, npmFlags: string[]): Promise<boolean> {
  const scripts = asObject(readManifest(disk, job.root)?.value.scripts);
  // With a binding.gyp, `install` has a default.
  if (!PROJECT_SCRIPTS.some((event) => scripts[event]) && !inspect(path.join(job.root, 'binding.gyp'))) {
    return false;
  }
  const { loadNpmOptions } = await import('../../npm/configuration');
  const { runScripts } = await import('../../npm/scripts');
  const npm = await loadNpmOptions(job, npmFlags);
  if (npm.packageLockOnly || npm.ignoreScripts) return false;
  const project = loadChangeableProject(job.root, { mergesLock: true, keepsLock: true });
  await withRealPackages(project, () => runScripts(job, npm, job.root, PROJECT_SCRIPTS));
  return true;
}
