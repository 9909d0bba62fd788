import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import { readManifest } from '../../../../server/model/manifests/manifest';
import { isNpm12OrLater } from '../../../../server/model/settings/npm-settings';
import { asObject } from '../../../../server/model/text/json';
import { loadChangeableProject } from '../../disk/changeable-project';
import { inspect } from '../../disk/node-modules';
import { withRealPackages } from '../../links/slots/lifting';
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

interface Occasion {
  isPlain: boolean;
  hasChanged: boolean;
}

export function hasProjectScripts(root: string, { isPlain, hasChanged }: Occasion): boolean {
  const scripts = asObject(readManifest(disk, root)?.value.scripts);
  // With a binding.gyp, `install` has a default.
  const isNative = isPlain && !!inspect(path.join(root, 'binding.gyp'));
  return isNative || eventsOf({ isPlain, hasChanged }).some((event) => scripts[event]);
}

/** Returns whether there were any to run. */
export async function runProjectScripts(
  job: Job,
  loadOptions: () => Promise<NpmOptions>,
  occasion: Occasion,
): Promise<boolean> {
  if (!hasProjectScripts(job.root, occasion)) return false;
  const npm = await loadOptions();
  return runWithRealPackages(
    job,
    npm,
    eventsOf(occasion).filter((event) => event !== 'preinstall' || !isNpm12OrLater(npm.npmVersion)),
  );
}

/** npm 12 runs the root's `preinstall` before it installs anything. Returns whether it ran. */
export async function runEarlyPreinstall(job: Job, loadOptions: () => Promise<NpmOptions>): Promise<boolean> {
  if (!asObject(readManifest(disk, job.root)?.value.scripts).preinstall) return false;
  const npm = await loadOptions();
  return isNpm12OrLater(npm.npmVersion) && runWithRealPackages(job, npm, ['preinstall']);
}

function eventsOf({ isPlain, hasChanged }: Occasion): string[] {
  return [...(hasChanged ? AFTER_CHANGE : []), ...(isPlain ? AFTER_INSTALL : [])];
}

async function runWithRealPackages(job: Job, npm: NpmOptions, events: string[]): Promise<boolean> {
  if (npm.packageLockOnly || npm.ignoreScripts) return false;
  const { runScripts } = await import('../../npm/scripts');
  const project = loadChangeableProject(job.root, { mergesLock: true });
  await withRealPackages(job, project, () => runScripts(job, npm, job.root, events));
  return true;
}
