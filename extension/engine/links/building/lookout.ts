// When to look at a package again. A file event only means "soon", so a lost one costs time and not truth.
import { setImmediate } from 'node:timers/promises';
import { buildPath } from '../../../../server/model/disk/builds/notes';
import { disk } from '../../../../server/model/disk/disk';
import { isInside } from '../../../../server/model/host';
import { IN_BUILDS } from '../../../../server/model/installed/stored-paths';
import { hasCode } from '../../disk/move';
import { watchFolder } from './watch-folder';

// Long enough to see a truncation and the write that follows it as one.
const OUTPUT_QUIET_MS = 5;
// Long enough for a "save all" to count as one change. Less will do where a needless build costs little.
const SOURCE_QUIET_MS = { least: 8, most: 60, shareOfBuild: 0.1 };
const LISTING_MS = 1000;
/** The least time between two looks, and how many times a look's own cost. */
const REST = { idle: [3000, 700], unwatched: [500, 20], busy: [500, 10] } as const;

export class Lookout {
  dueAt = 0;
  isPolling = false;
  private heardAt = 0;
  private listedAt = -Infinity;
  private lookedAt: [before: number, last: number] = [0, 0];
  /** Whether anything but a built file may have changed since the last look. */
  private mayHaveEdits = true;
  private latestAt = Infinity;
  private cost = 0;
  private watched = '';
  private stops: (() => void)[] = [];

  constructor(
    private readonly listener: {
      wake(): void;
      warn(message: string): void;
      isSource(file: string): boolean;
      buildMs(): number | undefined;
    },
  ) {}

  /** Watches the package's folder, the other folders given, and its note. A folder that was replaced is watched anew. */
  watch(folder: string, others: string[]): void {
    const folders = [folder, ...others.filter((other) => !isInside(disk.platform, folder, other))];
    const watched = [...folders, buildPath(folder)].map((each) => each + disk.files.identity(each)).join();
    if (watched === this.watched) return;
    this.stop();
    [this.watched, this.isPolling] = [watched, false];
    const didFail = (error: unknown): void => this.didFail(error);
    this.stops = [
      ...folders.map((each) =>
        watchFolder(each, {
          didChange: (file) =>
            this.didChange(each !== folder || file === undefined || this.listener.isSource(file)),
          didFail,
        }),
      ),
      watchFolder(buildPath(folder), {
        didChange: (file) => (file === IN_BUILDS.note || file === IN_BUILDS.request) && this.didChange(false),
        didFail,
      }),
    ];
    this.lookBy(0);
  }

  lookBy(time: number): void {
    this.dueAt = Math.min(this.dueAt, time);
    this.latestAt = Math.min(this.latestAt, time);
    this.mayHaveEdits = true;
  }

  /** `look` is told whether the source has to be read, and whether its files were listed a moment ago, with no event since. */
  async looking<Result>(
    look: (mayHaveEdits: boolean, isListed: boolean) => Promise<Result>,
  ): Promise<Result> {
    const mayHaveEdits = this.mayHaveEdits || this.latestAt === Infinity;
    [this.mayHaveEdits, this.dueAt, this.latestAt] = [false, Infinity, Infinity];
    const start = performance.now();
    this.lookedAt = [this.lookedAt[1], start];
    const isHeeded = this.stops.length > 0 && !this.isPolling;
    const isListed = isHeeded && this.heardAt < this.listedAt && start < this.listedAt + LISTING_MS;
    if (mayHaveEdits && !isListed) this.listedAt = start;
    try {
      return await look(mayHaveEdits, isListed);
    } finally {
      // A look that had to read files says little about the next.
      this.cost = Math.min(performance.now() - start, 2 * this.cost || 10);
      this.dueAt = Math.min(this.dueAt, this.after(this.isPolling ? 'unwatched' : 'idle'));
    }
  }

  /** Whether a source event has come since the look before the last. Events that are on their way are let in first. */
  async hasHeard(): Promise<boolean> {
    for (let turn = 0; turn < 2; turn++) await setImmediate();
    return this.heardAt >= this.lookedAt[0];
  }

  stop(): void {
    for (const stop of this.stops.splice(0)) stop();
  }

  private didChange(isSource: boolean): void {
    this.mayHaveEdits ||= isSource;
    if (isSource) this.heardAt = performance.now();
    this.latestAt = Math.min(this.latestAt, this.after('busy'));
    const { least, most, shareOfBuild } = SOURCE_QUIET_MS;
    const quiet = Math.min(most, Math.max(least, (this.listener.buildMs() ?? Infinity) * shareOfBuild));
    this.dueAt = Math.min(this.latestAt, Date.now() + (isSource ? quiet : OUTPUT_QUIET_MS));
    this.listener.wake();
  }

  private didFail(error: unknown): void {
    this.isPolling = true;
    this.didChange(true);
    if (!hasCode(error, /^E(NOSPC|MFILE)$/)) return;
    const limit = hasCode(error, /^ENOSPC$/)
      ? 'fs.inotify.max_user_watches'
      : 'the limit on open files, or fs.inotify.max_user_instances';
    this.listener.warn(
      `The system allows no more file watches, so Lockstep polls, and edits arrive more slowly. To end that, raise ${limit}.`,
    );
  }

  private after(rest: keyof typeof REST): number {
    const [least, factor] = REST[rest];
    return Date.now() + Math.max(least, this.cost * factor);
  }
}
