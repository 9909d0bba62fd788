// Follows all of a project's links until it is cancelled: their folders, what those depend on, their builds, and installs.
import { setTimeout as sleep } from 'node:timers/promises';
import { disk } from '../../../../server/model/disk/disk';
import { describeFailure } from '../../failure';
import { keepBuilding } from '../../links/prepare/keep-building';
import { requireLinks } from '../../links/records';
import type { FinishedBuild } from '../../link-messages';
import { LinkWatcher } from '../../links/watching/link-watcher';
import { WatchedProject } from '../../links/watching/watched-project';
import type { Job, Operations } from '../../messages';
import { restoreLinks } from './restore-links';

const POLL_MS = 500;

export async function watchLinks(
  job: Job,
  { restores, builds = [], onlyBuilds }: Operations['watchLinks']['params'],
): Promise<null> {
  const watched = new WatchedProject(job);
  requireLinks(watched.project);
  let pause = new AbortController();
  const wake = (): void => pause.abort();
  job.signal.addEventListener('abort', wake);
  const builders = builds.map((build) => startBuilder(job, build, wake));

  const watchers = new Map<string, LinkWatcher>();
  const restoreAfterInstall = restorerFor(job, watched);
  while (!job.signal.aborted) {
    pause = new AbortController();
    if (restores) await restoreAfterInstall();
    const linked = watched.project.records.links.map(({ folder }) => folder);
    for (const builder of builders) builder.stopUnlessNeeded(linked);
    // One that was started to build has nothing to wait for once all is unlinked.
    if (builders.length > 0 && linked.length === 0) break;
    // By the folder's identity too: a build may delete the whole folder, and its watchers go with it.
    const wanted = new Map(
      (onlyBuilds ? [] : watched.project.records.links).map((link) => [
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
    await sleep(POLL_MS, undefined, { signal: pause.signal }).catch(() => undefined);
  }
  for (const watcher of watchers.values()) watcher.stop();
  await Promise.all([watched.stop(), ...builders.map(({ ended }) => ended)]);
  return null;
}

function startBuilder(
  job: Job,
  build: FinishedBuild,
  didBuild: () => void,
): { ended: Promise<void>; stopUnlessNeeded(linked: string[]): void } {
  const unlinked = new AbortController();
  return {
    ended: keepBuilding({ ...job, signal: AbortSignal.any([job.signal, unlinked.signal]) }, build, didBuild),
    stopUnlessNeeded: (linked) =>
      void (build.neededBy.some((folder) => linked.includes(folder)) || unlinked.abort()),
  };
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
