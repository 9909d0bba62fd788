// Follows all of a project's links until it is cancelled: their folders, what those depend on, and npm.
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { toolUses } from '../../../server/model/dev-tools/tool-uses';
import { disk, stampOf } from '../../../server/model/disk/disk';
import { foldersUpFrom } from '../../../server/model/host';
import { NPM_INDEX_LOCATION } from '../../../server/model/installed/installed-tree';
import type { LinkRecord } from '../../../server/model/links/link-records';
import { MANIFEST_NAME } from '../../../server/model/manifests/manifest';
import { describeFailure } from '../failure';
import { EngineError, type Job, type Operations } from '../messages';
import { hasNpmIndex } from '../disk/npm-index';
import { FolderFollower } from '../links/watching/follow-folder';
import { isLocalFolder, planDependencies } from '../links/synced/nested-dependencies';
import { restoreLinks } from './restore-links';
import { WatchedProject } from '../links/watching/watched-project';

const POLL_MS = 500;

export async function watchLinks(job: Job, { restores }: Operations['watchLinks']['params']): Promise<null> {
  const watched = new WatchedProject(job);
  if (watched.project.records.links.length === 0) {
    const message = 'This project has no development links. Make one with "lockstep link <path>".';
    throw new EngineError({ code: 'ENOTLINKED', message });
  }

  const watchers = new Map<string, LinkWatcher>();
  const restoreAfterNpm = restorerFor(job);
  while (!job.signal.aborted) {
    if (restores) await restoreAfterNpm();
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

/** npm's index is aside while a link is in place, so one that is there says that npm has run. Each run is tried once. */
function restorerFor(job: Job): () => Promise<void> {
  let handled: string | undefined;
  return async () => {
    const stamp = stampOf(path.join(job.root, NPM_INDEX_LOCATION));
    if (stamp === handled || !hasNpmIndex(job.root)) return;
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

/** Follows one link's folder, and the local folders that its synced copy has nested in it. */
class LinkWatcher {
  private readonly followers = new Map<string, FolderFollower>();
  /** By folder: where within the copy it is. */
  private sources = new Map<string, string[]>();
  private handled?: string;
  private lastSeen?: string;

  constructor(
    private readonly watched: WatchedProject,
    private readonly link: LinkRecord,
  ) {}

  /** Acts when what the folders depend on has changed, once an install there has been quiet for one poll. */
  async poll(): Promise<void> {
    const stamp = this.stampOfDependencies();
    const isQuiet = stamp === (this.lastSeen ?? stamp);
    this.lastSeen = stamp;
    if (stamp === this.handled || !isQuiet) return;
    const isFirst = this.handled === undefined;
    this.sources = this.findSources();
    this.handled = this.lastSeen = this.stampOfDependencies();

    for (const [folder, follower] of this.followers) {
      if (!this.sources.has(folder) && this.followers.delete(folder)) follower.stop();
    }
    for (const folder of [...this.sources.keys()].filter((each) => !this.followers.has(each))) {
      await this.follow(folder).settle();
    }
    if (!isFirst && this.link.isSynced) await this.watched.catchUp(this.link, true);
  }

  stop(): void {
    for (const follower of this.followers.values()) follower.stop();
  }

  private follow(folder: string): FolderFollower {
    const { watched, link } = this;
    const follower = new FolderFollower(folder, {
      didSave: (manifest, files) => watched.didSave(link, this.sources.get(folder) ?? [], manifest, files),
      didSettle: (hasManifestChanged) => watched.catchUp(link, hasManifestChanged || folder !== link.folder),
      didFail: (error) => watched.didFail(link, error),
    });
    this.followers.set(folder, follower);
    return follower;
  }

  private findSources(): Map<string, string[]> {
    const { link, watched } = this;
    const { project } = watched;
    if (!link.isSynced && toolUses(project).length === 0) return new Map();
    const sources = new Map([[link.folder, ['']]]);
    for (const [inner, folder] of link.isSynced
      ? planDependencies(project, link, project.records.links)
      : []) {
      if (isLocalFolder(folder)) sources.set(folder, [...(sources.get(folder) ?? []), inner]);
    }
    return sources;
  }

  private stampOfDependencies(): string {
    const { records, lock } = this.watched.project;
    const folders = [...new Set([this.link.folder, ...this.sources.keys()])];
    const parents = new Set(folders.flatMap((folder) => [...foldersUpFrom(disk.platform, folder)]));
    const files = [
      ...folders.map((folder) => path.join(folder, MANIFEST_NAME)),
      ...[...parents].flatMap((folder) =>
        ['node_modules', NPM_INDEX_LOCATION].map((name) => path.join(folder, name)),
      ),
      ...(lock ? [lock.file.path] : []),
    ];
    return JSON.stringify([records.links, files.map((file) => stampOf(file))]);
  }
}
