// Step 2, while watching: keeps a package's watch script running, or else builds it again when its source changes.
import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { describeFailure } from '../../failure';
import type { FinishedBuild } from '../../link-messages';
import type { Job } from '../../messages';
import { watchFolder } from '../watching/watch-folder';
import { noteActivity, runBuild, runScript } from './prepare';
import { SourceFiles } from './source-files';

// Long enough for a "save all" or a checkout to count as one change.
const QUIET_MS = 100;

const oneAtATime = pLimit(1);

/** Until the job's signal says to stop. It never rejects. */
export async function keepBuilding(job: Job, build: FinishedBuild, didBuild: () => void): Promise<void> {
  const { name, watchScript } = build;
  try {
    noteActivity(build, 'watching');
    const sources = build.makes.map((folder) => new SourceFiles(folder, job.root, build.ran));
    if (watchScript) {
      await runScript(job, build, watchScript);
      job.signal.throwIfAborted();
      const message = `The ${watchScript} script of ${name} has ended. From now on, its ${build.script} script runs after each change.`;
      job.emit({ kind: 'warning', message });
    }
    await buildOnChange(job, build, sources, didBuild);
  } catch (error) {
    if (!job.signal.aborted) {
      job.emit({
        kind: 'warning',
        message: `${name} is no longer being built. ${describeFailure(error).message}`,
      });
    }
  } finally {
    noteActivity(build, undefined);
  }
}

async function buildOnChange(
  job: Job,
  build: FinishedBuild,
  sources: SourceFiles[],
  didBuild: () => void,
): Promise<never> {
  const { signal } = job;
  const events = new EventEmitter();
  const stops = sources.map((source) =>
    watchFolder(source.folder, {
      didChange: (file) => source.mayInclude(file) && events.emit('change'),
      didFail: (error) =>
        job.emit({
          kind: 'warning',
          message: `Some edits of ${build.name} may be missed. ${describeFailure(error).message}`,
        }),
    }),
  );
  const takeChanges = (wasBuilding: boolean): boolean =>
    sources.filter((source) => source.takeChanges({ wasBuilding })).length > 0;
  const buildOnce = async (): Promise<boolean> => {
    takeChanges(false);
    const isBuilt = await runBuild(job, build);
    signal.throwIfAborted();
    const isBehind = takeChanges(true);
    noteActivity(build, isBuilt ? 'watching' : 'failed');
    didBuild();
    if (isBuilt) job.emit({ kind: 'progress', message: `Built ${build.name}` });
    else {
      job.emit({
        kind: 'warning',
        message: `The build of ${build.name} failed, so the project keeps its last good copy.`,
      });
    }
    return isBehind;
  };

  let hasEvents = true;
  events.on('change', () => (hasEvents = true));
  try {
    for (let isDue = sources.some(({ isAhead }) => isAhead); ;) {
      while (isDue) isDue = await oneAtATime(buildOnce);
      if (!hasEvents) await once(events, 'change', { signal });
      await sleep(QUIET_MS, undefined, { signal });
      hasEvents = false;
      isDue = takeChanges(false);
    }
  } finally {
    for (const stop of stops) stop();
  }
}
