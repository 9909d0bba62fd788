// Follows all of a project's links until it is cancelled: their folders, what those depend on, and installs.
import { setTimeout as sleep } from 'node:timers/promises';
import { disk } from '../../../../server/model/disk/disk';
import { describeFailure } from '../../failure';
import { LinkWatcher } from '../../links/watching/link-watcher';
import { WatchedProject } from '../../links/watching/watched-project';
import { EngineError, type Job, type Operations } from '../../messages';
import { restoreLinks } from './restore-links';

const POLL_MS = 500;

export async function watchLinks(job: Job, { restores }: Operations['watchLinks']['params']): Promise<null> {
  const watched = new WatchedProject(job);
  if (watched.project.records.links.length === 0) {
    const message = 'This project has no development links. Make one with "lockstep link <path>".';
    throw new EngineError({ code: 'ENOTLINKED', message });
  }

  const watchers = new Map<string, LinkWatcher>();
  const restoreAfterInstall = restorerFor(job, watched);
  while (!job.signal.aborted) {
    if (restores) await restoreAfterInstall();
    // By the folder's identity too: a build may delete the whole folder, and its watchers go with it.
    const wanted = new Map(
      watched.project.records.links.map((link) => [
        `${link.key} ${link.isSynced} ${link.folder} ${disk.files.identity(link.folder)}`,
        link,
      ]),
    );
    for (const [id, watcher] of watchers) {
      if (!wanted.has(id) && watchers.delete(id)) watcher.stop();
    }
    for (const [id, link] of wanted) {
      const watcher = watchers.get(id) ?? new LinkWatcher(watched, link);
      await watcher.poll().catch((error: unknown) => watched.didFail(link, error));
      if (!watchers.has(id)) job.emit({ kind: 'synced', key: link.key, files: [] });
      watchers.set(id, watcher);
    }
    await sleep(POLL_MS, undefined, { signal: job.signal }).catch(() => undefined);
  }
  for (const watcher of watchers.values()) watcher.stop();
  await watched.stop();
  return null;
}

/** Each install is tried once. */
function restorerFor(job: Job, watched: WatchedProject): () => Promise<void> {
  let handled: string | undefined;
  return async () => {
    const stamp = watched.stampOfInstall();
    if (stamp === handled || stamp === undefined) return;
    handled = stamp;
    try {
      const links = await restoreLinks(job, { isUnasked: true });
      if (links.length > 0) job.emit({ kind: 'restored', links });
    } catch (error) {
      if (!job.signal.aborted) {
        job.emit({
          kind: 'warning',
          message: `The links could not be put back. ${describeFailure(error).message}`,
        });
      }
    }
  };
}
