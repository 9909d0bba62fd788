// Follows the publishable files of one package's folder. A saved file is reported at once. Deletions wait for quiet, so
// that a build which empties its output and writes the same files again disturbs nothing. So does everything else once a
// build is seen to be under way.
import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import { readOutput, type Output } from '../../../../server/model/links/output';
import { MANIFEST_NAME } from '../../../../server/model/manifests/manifest';
import { listPublishableFiles } from '../copy/publishable-files';
import { isMidBuild } from '../copy/sync-copy';
import { watchFolder } from './watch-folder';

// Long enough to see a truncation and the write that follows it as one.
const BATCH_MS = 5;
// An editor's temporary file is gone again by then.
const TEMPORARY_MS = 20;
const QUIET_MS = 1000;
const AFTER_BUILD_MS = 150;
const SAYS_WHAT_IS_PUBLISHED = /^package\.json$|(^|\/)\.(npm|git)ignore$/;

export interface PackageListener {
  didSave(output: Output, files: string[]): Promise<void>;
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
  /** Changes have been passed over, because of a build. */
  private isBehind = false;
  private quietTimer?: NodeJS.Timeout;
  private listingTimer?: NodeJS.Timeout;

  constructor(
    private output: Output,
    private readonly listener: PackageListener,
  ) {
    this.stopWatching = watchFolder(output.folder, {
      didChange: (file) => this.didChange(file),
      didFail: (error) => listener.didFail(error),
    });
  }

  /** Catches up with everything, deletions included. */
  async settle(): Promise<void> {
    this.quietTimer = undefined;
    const output = this.readOutput();
    this.isBehind = true;
    if (!output) return;
    this.output = output;
    this.isBehind = isMidBuild(output);
    const { hasManifestChanged } = this;
    this.hasManifestChanged &&= this.isBehind;
    this.published = new Set(await listPublishableFiles(output));
    this.unpublished = new Set(
      [...this.unpublished].filter((file) => !this.published.has(file) && this.kindOf(file)),
    );
    await this.listener.didSettle(hasManifestChanged);
    this.isBehind ||= isMidBuild(output);
  }

  /** A build that Lockstep runs can end without another file event. */
  catchUpAfterBuild(): void {
    const output = this.isBehind && !this.quietTimer && this.readOutput();
    if (output && !isMidBuild(output)) this.attempt(this.settle());
  }

  stop(): void {
    this.stopWatching();
    clearTimeout(this.quietTimer);
    clearTimeout(this.listingTimer);
    this.changed.clear();
  }

  private didChange(file: string): void {
    this.hasManifestChanged ||= file === MANIFEST_NAME;
    if (this.isBehind) return this.settleWhenQuiet();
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
    this.quietTimer = setTimeout(
      () => this.attempt(this.settle()),
      this.isBehind ? AFTER_BUILD_MS : QUIET_MS,
    );
  }

  private reportSoon(file: string): void {
    if (this.changed.size === 0) setTimeout(() => this.attempt(this.reportChanged()), BATCH_MS);
    this.changed.add(file);
  }

  private async reportChanged(): Promise<void> {
    const files = [...this.changed];
    // A changed file may import a new one beside it, which is not known yet to be published.
    const topOf = (file: string): string => file.slice(0, file.indexOf('/') + 1);
    const tops = new Set(files.map(topOf));
    if ([...this.unknown].some((other) => tops.has(topOf(other)) && this.kindOf(other) === 'file')) return;
    this.changed.clear();
    this.isBehind ||= isMidBuild(this.output);
    if (this.isBehind) this.settleWhenQuiet();
    else if (files.length > 0) await this.listener.didSave(this.output, files);
  }

  private async findNewFiles(): Promise<void> {
    try {
      while (this.unknown.size > 0) {
        const looked = [...this.unknown];
        const files = looked.filter((file) => this.kindOf(file) === 'file');
        const listed = new Set(files.length > 0 ? await listPublishableFiles(this.output) : []);
        for (const file of looked) this.unknown.delete(file);
        if (files.length === 0) continue;
        for (const file of files) {
          if (listed.has(file)) {
            this.published.add(file);
            this.changed.add(file);
          } else this.unpublished.add(file);
        }
        // A new file may be a command, and one that was not listed may only have been deleted meanwhile.
        this.settleWhenQuiet();
      }
    } finally {
      this.listingTimer = undefined;
      this.unknown.clear();
    }
    await this.reportChanged();
  }

  private kindOf(file: string): 'file' | 'folder' | undefined {
    return disk.files.kind(path.join(this.output.folder, file));
  }

  /** Undefined while the manifest is half written, and when another folder has become the output. */
  private readOutput(): Output | undefined {
    const output = readOutput(disk, this.output.source.folder);
    return output?.folder === this.output.folder ? output : undefined;
  }

  private attempt(work: Promise<void>): void {
    work.catch((error: unknown) => this.listener.didFail(error));
  }
}
