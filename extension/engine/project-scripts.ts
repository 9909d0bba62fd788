import { asObject } from '../../server/model/json';
import { folderAt, type Project } from '../../server/model/project';
import type { Job } from './messages';
import { inspect } from './node-modules';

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

export async function runProjectScripts(job: Job, project: Project, npmFlags: string[]): Promise<void> {
  const scripts = asObject(project.members[0].manifest.value.scripts);
  // With a binding.gyp, `install` has a default.
  if (!PROJECT_SCRIPTS.some((event) => scripts[event]) && !inspect(folderAt(project, 'binding.gyp'))) return;
  const { loadNpmOptions } = await import('./npm/configuration');
  const { runScripts } = await import('./npm/scripts');
  const npm = await loadNpmOptions(job, npmFlags);
  if (!npm.packageLockOnly) await runScripts(job, npm, project.root, PROJECT_SCRIPTS);
}
