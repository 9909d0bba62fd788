import runScript from '@npmcli/run-script';
import type { Job } from '../messages';
import { lendProjectLock } from '../disk/project-lock';
import type { NpmOptions } from './configuration';

// What a script prints is no result of ours.
const SCRIPT_STREAMS = [0, 2, 2];

/** Runs those of the scripts that the project's own package in `folder` has, in order. */
export async function runScripts(job: Job, npm: NpmOptions, folder: string, events: string[]): Promise<void> {
  for (const event of npm.ignoreScripts ? [] : events) {
    job.signal.throwIfAborted();
    await runScript({
      path: folder,
      event,
      stdio: SCRIPT_STREAMS,
      env: lendProjectLock(job),
      scriptShell: npm.scriptShell,
    });
  }
}
