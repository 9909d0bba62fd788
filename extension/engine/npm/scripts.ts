import runScript from '@npmcli/run-script';
import { lendProjectLock } from '../disk/project-lock';
import type { Job } from '../messages';
import type { NpmOptions } from './configuration';

// What a script prints is no result of ours.
const SHOWN = [0, 2, 2];

/** Runs those of the scripts that the project's own package in `folder` has, in order. */
export async function runScripts(job: Job, npm: NpmOptions, folder: string, events: string[]): Promise<void> {
  for (const event of npm.ignoreScripts ? [] : events) {
    await run(job, npm, folder, event, SHOWN, lendProjectLock(job));
  }
}

/** Its output is shown only if it fails, or with npm's `foreground-scripts`. */
export function runDependencyScript(
  job: Job,
  npm: NpmOptions,
  folder: string,
  event: string,
  variables: NodeJS.ProcessEnv,
): Promise<void> {
  return run(job, npm, folder, event, npm.foregroundScripts ? SHOWN : 'pipe', variables);
}

async function run(
  job: Job,
  { scriptVariables, scriptShell, nodeGyp }: NpmOptions,
  folder: string,
  event: string,
  stdio: 'pipe' | number[],
  variables: NodeJS.ProcessEnv,
): Promise<void> {
  job.signal.throwIfAborted();
  await runScript({
    path: folder,
    event,
    stdio,
    scriptShell,
    nodeGyp,
    env: { ...scriptVariables, ...variables },
  });
}
