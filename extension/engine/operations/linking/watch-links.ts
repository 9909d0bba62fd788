// Follows all of a project's links until it is cancelled: their folders, their builds, and installs that wipe them.
import { isStaged } from '../../../../server/model/installed/producers';
import { isDryRun, refuseDryRun } from '../../disk/switches';
import { describeFailure } from '../../failure';
import { requireLinks } from '../../links/records';
import { isInstallOver } from '../../links/watching/running-install';
import type { WatchedProject } from '../../links/watching/watched-project';
import { Watcher } from '../../links/watching/watcher';
import type { Job, Operations } from '../../messages';
import { restoreLinks } from './restore-links';

const POLL_MS = 500;

export async function watchLinks(
  job: Job,
  { restores, builds = false }: Operations['watchLinks']['params'],
): Promise<null> {
  if (isDryRun(job)) refuseDryRun();
  const watcher = new Watcher(job, builds);
  const { watched } = watcher;
  const isBuilding =
    requireLinks(watched.survey().project).some(({ producer }) => isStaged(producer)) || builds;
  const restoreAfterInstall = restorerFor(job, watched);
  try {
    // A watcher that builds exits when no links remain.
    while (!job.signal.aborted && (watched.survey().placements.length > 0 || !isBuilding)) {
      if (restores) await restoreAfterInstall();
      await watcher.turn();
      await watcher.pause(POLL_MS);
    }
    if (!job.signal.aborted) job.emit({ kind: 'step', message: 'No links remain, so watching has ended.' });
  } catch (error) {
    if (!job.signal.aborted) throw error;
  } finally {
    await watcher.stop();
  }
  return null;
}

/** Each install is tried once, when it is over. */
function restorerFor(job: Job, watched: WatchedProject): () => Promise<void> {
  let handled: string | undefined;
  return async () => {
    const stamp = watched.stampOfInstall();
    if (stamp === handled || stamp === undefined || !(await isInstallOver(job))) return;
    handled = stamp;
    try {
      const links = await restoreLinks(job, { isUnasked: true });
      if (links.length > 0) job.emit({ kind: 'restored', links });
    } catch (error) {
      job.signal.throwIfAborted();
      job.emit({
        kind: 'warning',
        message: `The links could not be put back. ${describeFailure(error).message}`,
      });
    }
    watched.forget();
  };
}
