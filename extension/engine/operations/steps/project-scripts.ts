import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import { readManifest } from '../../../../server/model/manifests/manifest';
import { asObject } from '../../../../server/model/text/json';
import { loadChangeableProject } from '../../disk/changeable-project';
import { inspect } from '../../disk/node-modules';
import { withRealPackages } from '../../links/lifting';
import type { Job } from '../../messages';
import type { NpmOptions } from '../../npm/configuration';

/** What npm runs in the project itself after any change to node_modules, and after an install that names no package. */
const AFTER_CHANGE = ['predependencies', 'dependencies', 'postdependencies'];
const AFTER_INSTALL = [
  'preinstall',
  'install',
  'postinstall',
  'prepublish',
  'preprepare',
  'prepare',
  'postprepare',
];

/** Returns whether there were any to run. */
export async function runProjectScripts(
  job: Job,
  loadOptions: () => Promise<NpmOptions>,
  { isPlain, hasChanged }: { isPlain: boolean; hasChanged: boolean },
): Promise<boolean> {
  const scripts = asObject(readManifest(disk, job.root)?.value.scripts);
  const events = [...(hasChanged ? AFTER_CHANGE : []), ...(isPlain ? AFTER_INSTALL : [])];
  // With a binding.gyp, `install` has a default.
  const isNative = isPlain && inspect(path.join(job.root, 'binding.gyp'));
  if (!isNative && !events.some((event) => scripts[event])) return false;
  const npm = await loadOptions();
  if (npm.packageLockOnly || npm.ignoreScripts) return false;

  const { runScripts } = await import('../../npm/scripts');
  const project = loadChangeableProject(job.root, { mergesLock: true, keepsLock: true });
  await withRealPackages(job, project, () => runScripts(job, npm, job.root, events));
  return true;
}
