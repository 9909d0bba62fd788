import path from 'node:path';
import { toolUses } from '../../../../server/model/dev-tools/tool-uses';
import { disk, stampOf } from '../../../../server/model/disk/disk';
import { foldersUpFrom } from '../../../../server/model/host';
import type { LinkRecord } from '../../../../server/model/links/link-records';
import { MANIFEST_NAME } from '../../../../server/model/manifests/manifest';
import { NPM_INDEX_LOCATION } from '../../../../server/model/package-managers/npm';
import { isLocalFolder, planDependencies } from '../../../../server/model/links/copy-dependencies';
import { FolderFollower } from './follow-folder';
import type { WatchedProject } from './watched-project';

/** Follows one link's folder, and the local folders that its synced copy has nested in it. */
export class LinkWatcher {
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
