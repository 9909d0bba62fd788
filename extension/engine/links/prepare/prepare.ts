// Step 2: installs the clones and builds their packages once. This runs their code, so it is done only when asked for.
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import which from 'which';
import { builds as notes, readBuildNote } from '../../../../server/model/disk/builds';
import { disk } from '../../../../server/model/disk/disk';
import { relativePath, type BuildActivity } from '../../../../server/model/host';
import { findWatchScript } from '../../../../server/model/links/build-scripts';
import { findProjectRoot } from '../../../../server/model/loading/discovery';
import { readManifest } from '../../../../server/model/manifests/manifest';
import { asString } from '../../../../server/model/text/json';
import { readPackageFolder } from '../../disk/package-folder';
import { writeNote } from '../../disk/state-file';
import type { Build, FinishedBuild, Preparation } from '../../link-messages';
import { EngineError, type Job } from '../../messages';
import { runCommand } from './run-command';

const PAUSE_MS = 200;

/** Returns the builds that it ran. One that another process keeps going is left to that. */
export async function prepare(job: Job, { installs, builds }: Preparation): Promise<FinishedBuild[]> {
  for (const { folder, command } of installs) requireManager(job, folder, command);
  for (const { folder, manager } of builds) requireManager(job, folder, manager);

  for (const install of installs) {
    const { folder, command, words } = install;
    job.emit({ kind: 'progress', message: `Installing ${shown(job, folder)} with ${command}` });
    if (!(await runCommand(job, install, path.basename(folder)))) {
      throw failure(job, folder, [command, ...words]);
    }
  }

  const finished: FinishedBuild[] = [];
  for (const build of builds) {
    if (await isBuiltElsewhere(job, build)) continue;
    const start = Date.now();
    try {
      if (!(await runBuild(job, build))) {
        throw failure(job, build.folder, [build.manager, 'run', build.script]);
      }
    } finally {
      noteActivity(build, undefined);
    }
    // Only now is it known whether the build assembles a folder to publish.
    const watchScript = build.watchScript && findWatchScript(disk, readPackageFolder(build.folder));
    finished.push({ ...build, watchScript, ran: [start, Date.now()] });
  }
  return finished;
}

/** Returns whether it succeeded. The caller says what the activity is afterwards. */
export function runBuild(job: Job, build: Build): Promise<boolean> {
  noteActivity(build, 'building');
  job.emit({ kind: 'progress', message: `Building ${build.name}` });
  return runScript(job, build, build.script);
}

export function runScript(job: Job, { name, folder, manager }: Build, script: string): Promise<boolean> {
  return runCommand(job, { folder, command: manager, words: ['run', script] }, name);
}

/** While a package is building or has failed, every watcher leaves its copies as they are. */
export function noteActivity({ makes }: Build, activity: BuildActivity | undefined): void {
  for (const folder of makes) {
    writeNote(notes.noteOf(folder), activity && { version: 1, pid: process.pid, activity });
  }
}

/** Two builds in one folder would delete each other's files. */
async function isBuiltElsewhere(job: Job, { name, makes: [folder = ''] }: Build): Promise<boolean> {
  while (notes.activityIn(folder) === 'building') {
    job.emit({ kind: 'progress', message: `Waiting for another build of ${name}` });
    await sleep(PAUSE_MS, undefined, { signal: job.signal });
  }
  const note = readBuildNote(folder);
  if (note?.activity === 'failed') {
    const message = `Another Lockstep command (process ${note.pid}) is building ${name}, and its last build failed. Fix that, and try again.`;
    throw new EngineError({ code: 'EBUILD', message });
  }
  if (note) {
    job.emit({
      kind: 'notice',
      message: `Another Lockstep command (process ${note.pid}) already keeps ${name} built.`,
    });
  }
  return note !== undefined;
}

function requireManager(job: Job, folder: string, command: string): void {
  if (which.sync(command, { nothrow: true })) return;
  const root = findProjectRoot(disk, folder);
  const pinned = asString(readManifest(disk, root)?.value.packageManager)?.split('+')[0];
  const advice = /^yarn@[2-9]/.test(pinned ?? '')
    ? 'corepack enable'
    : `npm install --global ${pinned ?? command}`;
  const message = `${shown(job, root)} is built with ${command}, which is not on your PATH, so nothing was linked. To get it: ${advice}`;
  throw new EngineError({ code: 'ENOMANAGER', message });
}

function failure(job: Job, folder: string, words: string[]): EngineError {
  job.signal.throwIfAborted();
  const message = `"${words.join(' ')}" failed in ${shown(job, folder)}, so nothing was linked. Its output in the terminal says why.`;
  return new EngineError({ code: 'EBUILD', message });
}

function shown({ root }: Job, folder: string): string {
  return relativePath(disk.platform, root, folder) || '.';
}
