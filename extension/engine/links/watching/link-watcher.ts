import path from 'node:path';
import { disk, stampOf } from '../../../../server/model/disk/disk';
import { foldersUpFrom } from '../../../../server/model/host';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { planDependencies } from '../../../../server/model/links/copy-dependencies';
import { readOutput } from '../../../../server/model/links/output';
import { isLocalFolder } from '../../../../server/model/links/siblings';
import { NPM_INDEX_LOCATION } from '../../../../server/model/managers/npm/npm';
import { MANIFEST_NAME } from '../../../../server/model/manifests/manifest';
import { isMidBuild } from '../copy/sync-copy';
import { FolderFollower } from './follow-folder';
import type { WatchedProject } from './watched-project';

/** Follows one link's folder, and the local folders that its synced copy has nested in it. */
export class LinkWatcher {
  /** By source folder. `id` tells which output folder it follows, since a build may delete that and make another. */
  private readonly followers = new Map<string, { id: string; follower: FolderFollower }>();
  /** By folder: where within the copy it is. */
  private sources = new Map<string, string[]>();
  /** A copy is left alone during a build, and then still needs the dependencies that changed meanwhile. */
  private owesDependencies = false;
  private handled?: string;
  private lastSeen?: string;

  constructor(
    private readonly watched: WatchedProject,
    private readonly link: LinkRecord,
  ) {}

  async poll(): Promise<void> {
    const isFirst = this.handled === undefined;
    const hasNewDependencies = this.lookAtDependencies();
    for (const [folder, { follower }] of this.followers) {
      if (!this.sources.has(folder) && this.followers.delete(folder)) follower.stop();
    }
    for (const folder of this.sources.keys()) await this.follow(folder);
    const isDue = (hasNewDependencies && !isFirst) || (this.owesDependencies && !this.isAnyMidBuild());
    if (!isDue || !this.link.isSynced) return;
    await this.watched.catchUp(this.link, true);
    this.owesDependencies = this.isAnyMidBuild();
  }

  stop(): void {
    for (const { follower } of this.followers.values()) follower.stop();
  }

  /** True when what the folders depend on has changed, once an install there has been quiet for one poll. */
  private lookAtDependencies(): boolean {
    const stamp = this.stampOfDependencies();
    const isQuiet = stamp === (this.lastSeen ?? stamp);
    this.lastSeen = stamp;
    if (stamp === this.handled || !isQuiet) return false;
    this.sources = this.findSources();
    this.handled = this.lastSeen = this.stampOfDependencies();
    return true;
  }

  private async follow(folder: string): Promise<void> {
    const { watched, link } = this;
    const output = readOutput(disk, folder);
    if (!output) return;
    const id = `${output.folder} ${disk.files.identity(output.folder)} ${output.isStandIn}`;
    const known = this.followers.get(folder);
    if (known?.id === id || (known && disk.builds?.activityIn(folder) === 'building')) {
      return known.follower.catchUpAfterBuild();
    }

    known?.follower.stop();
    const follower = new FolderFollower(output, {
      didSave: (saved, files) => watched.didSave(link, this.sources.get(folder) ?? [], saved, files),
      didSettle: (hasManifestChanged) => watched.catchUp(link, hasManifestChanged || folder !== link.folder),
      didFail: (error) => watched.didFail(link, error),
    });
    this.followers.set(folder, { id, follower });
    await follower.settle();
  }

  private isAnyMidBuild(): boolean {
    return [...this.sources.keys()].flatMap((folder) => readOutput(disk, folder) ?? []).some(isMidBuild);
  }

  private findSources(): Map<string, string[]> {
    const { link, watched } = this;
    const { project } = watched;
    const sources = new Map([[link.folder, ['']]]);
    for (const location of watched.locationsOf(link)) {
      for (const [inner, folder] of planDependencies(project, link, project.records.links, location).nested) {
        if (isLocalFolder(disk, folder)) {
          sources.set(folder, [...new Set([...(sources.get(folder) ?? []), inner])]);
        }
      }
    }
    return sources;
  }

  private stampOfDependencies(): string {
    const { records, npmLock: lock } = this.watched.project;
    const folders = [...new Set([this.link.folder, ...this.sources.keys()])];
    const parents = new Set(folders.flatMap((folder) => [...foldersUpFrom(disk.platform, folder)]));
    const files = [
      ...folders.map((folder) => path.join(folder, MANIFEST_NAME)),
      ...[...parents].flatMap((folder) =>
        ['node_modules', NPM_INDEX_LOCATION].map((name) => path.join(folder, name)),
      ),
      ...(lock ? [lock.file.path] : []),
    ];
    return JSON.stringify([
      records.links,
      this.watched.locationsOf(this.link),
      files.map((file) => stampOf(file)),
    ]);
  }
}
