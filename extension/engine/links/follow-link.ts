// Keeps one synced link current. A saved file is copied at once. Deletions wait for quiet, so that a build which
// empties its output and writes the same files again disturbs nothing.
import path from 'node:path';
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
// An editor's temporary file is gone again by then.
const TEMPORARY_MS = 20;
const QUIET_MS = 1000;
const SAYS_WHAT_IS_PUBLISHED = /^package\.json$|(^|\/)\.(npm|git)ignore$/;

export interface Copies {
  /** Runs `change` on each copy of the link, under the project's lock. It returns the paths that it changed. */
  update(change: (project: ChangeableProject, location: string) => Promise<string[]>): Promise<void>;
  didFail(error: unknown): void;
}

export class LinkFollower {
  private readonly stopWatching: () => void;
  private published = new Set<string>();
  private unpublished = new Set<string>();
  /** Files that may be either. Listing is slow and holds up the next save, so it is done only for these. */
  private readonly unknown = new Set<string>();
  private readonly changed = new Set<string>();
  private hasManifestChanged = true;
  private quietTimer?: NodeJS.Timeout;
  private listingTimer?: NodeJS.Timeout;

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
    this.quietTimer = undefined;
    const manifest = this.readManifest();
    if (!manifest) return;
    const withDependencies = this.hasManifestChanged;
    this.hasManifestChanged = false;
    this.published = new Set(await listPublishableFiles(manifest));
    this.unpublished = new Set(
      [...this.unpublished].filter((file) => !this.published.has(file) && this.kindOf(file)),
    );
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
    clearTimeout(this.listingTimer);
  }

  private didChange(file: string): void {
    this.hasManifestChanged ||= file === MANIFEST_NAME;
    const kind = this.kindOf(file);
    const wasPublished = (): boolean =>
      this.published.has(file) || [...this.published].some((each) => each.startsWith(`${file}/`));
    if (this.quietTimer || SAYS_WHAT_IS_PUBLISHED.test(file) || (kind !== 'file' && wasPublished())) {
      this.settleWhenQuiet();
    }

    if (this.published.has(file)) this.copySoon(file);
    else if (kind === 'file' && !this.unpublished.has(file)) {
      this.unknown.add(file);
      this.listingTimer ??= setTimeout(() => this.attempt(this.findNewFiles()), TEMPORARY_MS);
    }
  }

  private settleWhenQuiet(): void {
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
    try {
      while (this.unknown.size > 0) {
        const files = [...this.unknown].filter((file) => this.kindOf(file) === 'file');
        this.unknown.clear();
        const manifest = files.length > 0 && this.readManifest();
        if (!manifest) continue;
        const listed = new Set(await listPublishableFiles(manifest));
        for (const file of files) {
          if (listed.has(file)) {
            this.published.add(file);
            this.copySoon(file);
          } else this.unpublished.add(file);
        }
        // A new file may be a command, and one that was not listed may only have been deleted meanwhile.
        this.settleWhenQuiet();
      }
    } finally {
      this.listingTimer = undefined;
    }
  }

  private kindOf(file: string): 'file' | 'folder' | undefined {
    return disk.files.kind(path.join(this.link.folder, file));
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
