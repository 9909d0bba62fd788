// Keeps one synced link current. A saved file is copied at once. Deletions wait for quiet, so that a build which
// empties its output and writes the same files again disturbs nothing.
import { disk } from '../../../server/model/disk';
import type { LinkRecord } from '../../../server/model/link-records';
import { MANIFEST_NAME, readManifest, type Manifest } from '../../../server/model/manifest';
import { folderAt } from '../../../server/model/project';
import type { ChangeableProject } from '../changeable-project';
import { relinkBins } from './bins';
import { copyChangedFiles } from './mirror';
import { listPublishableFiles } from './publishable-files';
import { originalsOf, syncCopy } from './sync-copy';
import { watchFolder } from './watch-folder';

// Long enough to see a truncation and the write that follows it as one.
const BATCH_MS = 5;
const QUIET_MS = 1000;

export interface Copies {
  /** Runs `change` on each copy of the link, under the project's lock. It returns the paths that it changed. */
  update(change: (project: ChangeableProject, location: string) => Promise<string[]>): Promise<void>;
  didFail(error: unknown): void;
}

export class LinkFollower {
  private readonly stopWatching: () => void;
  private published = new Set<string>();
  private readonly changed = new Set<string>();
  private listing: 'idle' | 'running' | 'outdated' = 'idle';
  private hasManifestChanged = true;
  private quietTimer?: NodeJS.Timeout;

  constructor(
    private readonly link: LinkRecord,
    private readonly copies: Copies,
  ) {
    this.stopWatching = watchFolder(link.folder, {
      didChange: (file) => this.didChange(file),
      didFail: (error) => copies.didFail(error),
    });
  }

  /** Catches up with everything, deletions included. */
  async settle(): Promise<void> {
    const manifest = this.readManifest();
    if (!manifest) return;
    const withDependencies = this.hasManifestChanged;
    this.hasManifestChanged = false;
    this.published = new Set(await listPublishableFiles(manifest));
    await this.copies.update(async (project, location) => {
      const links = withDependencies ? project.records.links : undefined;
      const changed = await syncCopy(project, this.link, location, { links });
      await relinkBins(project, location);
      return changed;
    });
  }

  stop(): void {
    this.stopWatching();
    clearTimeout(this.quietTimer);
  }

  private didChange(file: string): void {
    this.hasManifestChanged ||= file === MANIFEST_NAME;
    if (this.published.has(file)) this.copySoon(file);
    else this.attempt(this.findNewFiles());
    clearTimeout(this.quietTimer);
    this.quietTimer = setTimeout(() => this.attempt(this.settle()), QUIET_MS);
  }

  private copySoon(file: string): void {
    if (this.changed.size === 0) setTimeout(() => this.attempt(this.copyChanged()), BATCH_MS);
    this.changed.add(file);
  }

  private async copyChanged(): Promise<void> {
    const manifest = this.readManifest();
    const files = manifest && originalsOf(manifest, this.changed);
    this.changed.clear();
    if (!files) return;
    await this.copies.update((project, location) =>
      Promise.resolve(copyChangedFiles(folderAt(project, location), files)),
    );
  }

  private async findNewFiles(): Promise<void> {
    const isRunning = this.listing !== 'idle';
    this.listing = 'outdated';
    if (isRunning) return;
    try {
      while (this.listing === 'outdated') {
        this.listing = 'running' as typeof this.listing;
        const manifest = this.readManifest();
        for (const file of manifest ? await listPublishableFiles(manifest) : []) {
          if (!this.published.has(file)) this.copySoon(file);
          this.published.add(file);
        }
      }
    } finally {
      this.listing = 'idle';
    }
  }

  /** Undefined while it is half written. */
  private readManifest(): Manifest | undefined {
    const manifest = readManifest(disk, this.link.folder);
    return manifest?.problem ? undefined : manifest;
  }

  private attempt(work: Promise<void>): void {
    work.catch((error: unknown) => this.copies.didFail(error));
  }
}
