// Follows the publishable files of one package's folder. A saved file is reported at once. Deletions wait for quiet, so
// that a build which empties its output and writes the same files again disturbs nothing.
import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import { MANIFEST_NAME, readManifest, type Manifest } from '../../../../server/model/manifests/manifest';
import { listPublishableFiles } from '../copy/publishable-files';
import { watchFolder } from './watch-folder';

// Long enough to see a truncation and the write that follows it as one.
const BATCH_MS = 5;
// An editor's temporary file is gone again by then.
const TEMPORARY_MS = 20;
const QUIET_MS = 1000;
const SAYS_WHAT_IS_PUBLISHED = /^package\.json$|(^|\/)\.(npm|git)ignore$/;

export interface PackageListener {
  didSave(manifest: Manifest, files: string[]): Promise<void>;
  /** Anything may have changed: files may be gone, or published no longer. */
  didSettle(hasManifestChanged: boolean): Promise<void>;
  didFail(error: unknown): void;
}

export class FolderFollower {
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
    private readonly folder: string,
    private readonly listener: PackageListener,
  ) {
    this.stopWatching = watchFolder(folder, {
      didChange: (file) => this.didChange(file),
      didFail: (error) => listener.didFail(error),
    });
  }

  /** Catches up with everything, deletions included. */
  async settle(): Promise<void> {
    this.quietTimer = undefined;
    const manifest = this.readManifest();
    if (!manifest) return;
    const { hasManifestChanged } = this;
    this.hasManifestChanged = false;
    this.published = new Set(await listPublishableFiles(manifest));
    this.unpublished = new Set(
      [...this.unpublished].filter((file) => !this.published.has(file) && this.kindOf(file)),
    );
    await this.listener.didSettle(hasManifestChanged);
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

    if (this.published.has(file)) this.reportSoon(file);
    else if (kind === 'file' && !this.unpublished.has(file)) {
      this.unknown.add(file);
      this.listingTimer ??= setTimeout(() => this.attempt(this.findNewFiles()), TEMPORARY_MS);
    }
  }

  private settleWhenQuiet(): void {
    clearTimeout(this.quietTimer);
    this.quietTimer = setTimeout(() => this.attempt(this.settle()), QUIET_MS);
  }

  private reportSoon(file: string): void {
    if (this.changed.size === 0) setTimeout(() => this.attempt(this.reportChanged()), BATCH_MS);
    this.changed.add(file);
  }

  private async reportChanged(): Promise<void> {
    const manifest = this.readManifest();
    const files = [...this.changed];
    this.changed.clear();
    if (manifest) await this.listener.didSave(manifest, files);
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
            this.reportSoon(file);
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
    return disk.files.kind(path.join(this.folder, file));
  }

  /** Undefined while it is half written. */
  private readManifest(): Manifest | undefined {
    const manifest = readManifest(disk, this.folder);
    return manifest?.problem ? undefined : manifest;
  }

  private attempt(work: Promise<void>): void {
    work.catch((error: unknown) => this.listener.didFail(error));
  }
}
