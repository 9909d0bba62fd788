// Keeps good builds of some packages. It runs one build at a time, in order, and only under its clone's lease.
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { lookAt } from '../../../../server/model/disk/builds/look';
import { readNote } from '../../../../server/model/disk/builds/notes';
import { disk } from '../../../../server/model/disk/disk';
import { relativePath } from '../../../../server/model/host';
import { verdictOf, type CommandFailure, type Facts } from '../../../../server/model/links/builds/facts';
import { waitForLease, type Lease } from '../../disk/lease';
import { hasCode } from '../../disk/move';
import { describeFailure } from '../../failure';
import type { Build, Built, Preparation } from '../../link-messages';
import type { Job } from '../../messages';
import { describeCommand } from '../../summaries';
import { Installer } from '../recipes/installer';
import { asStep } from '../../steps';
import { namingTrackedChanges } from '../recipes/tracked-changes';
import { leaseInHome, requestBuild } from './good-builds';
import { runBuild } from './producers';
import { Keeper, type Charge, type Surroundings } from './keeper';

/** `requests` runs only the builds that were asked for, `settle` all that are due, and `watch` also follows the files. */
export type Mode = 'requests' | 'settle' | 'watch';

export class Workshop {
  readonly installer: Installer;
  private readonly keepers = new Map<string, Keeper>();
  private preparation: Preparation = { packages: [], installs: [], builds: [] };
  private running?: { build: Build; keepers: Keeper[]; ending: AbortController; ended: Promise<void> };
  private readonly said = new Set<string>();
  private readonly errors: unknown[] = [];
  private hasNews = false;
  private alarm?: () => void;

  constructor(
    private readonly job: Job,
    private readonly mode: Mode,
  ) {
    this.installer = new Installer(job, { isAsked: mode !== 'watch' });
  }

  get isBuilding(): boolean {
    return this.running !== undefined;
  }

  get isSettling(): boolean {
    return [...this.keepers.values()].some(({ isSettling }) => isSettling);
  }

  get isIdle(): boolean {
    return !this.isSettling && !this.isAnyBuildDue;
  }

  private get isAnyBuildDue(): boolean {
    return this.isBuilding || [...this.keepers.values()].some((each) => this.isPending(each));
  }

  factsOf(folder: string): Facts | undefined {
    const facts = this.keepers.get(folder)?.facts;
    return facts && { ...facts, note: readNote(folder) };
  }

  /** From now on: these packages, and those that the preparation builds. */
  async follow(given: Charge[], preparation = this.preparation): Promise<void> {
    this.preparation = preparation;
    // A build that never ends may be the very reason why its command has been corrected.
    const { folder: place, run } = this.running?.build ?? {};
    const isKept = preparation.builds.some(
      (each) => each.folder === place && isDeepStrictEqual(each.run, run),
    );
    if (!isKept) await this.stopBuild();
    const built = preparation.builds.flatMap((build) =>
      build.makes.map((folder) => ({ folder, build, isCopied: true, hasConsent: true })),
    );
    const charges = new Map<string, Charge>();
    for (const charge of [...built, ...given.filter(({ isCopied }) => isCopied), ...given]) {
      if (!charges.has(charge.folder)) charges.set(charge.folder, charge);
    }
    const { job, mode } = this;
    const around = {
      job,
      isWatching: mode === 'watch',
      isAnyBuildDue: () => this.isAnyBuildDue,
      wake: () => this.wake(),
      say: this.say,
    };
    for (const [folder, charge] of charges) {
      const keeper = this.keepers.get(folder) ?? new Keeper(around, charge);
      this.keepers.set(folder, keeper);
      await this.attempt(keeper, () => keeper.take(charge));
    }
    for (const [folder, keeper] of this.keepers) {
      if (charges.has(folder)) continue;
      if (this.running?.keepers.includes(keeper)) await this.stopBuild();
      this.keepers.delete(folder);
      keeper.lookout.stop();
      await this.attempt(keeper, () => keeper.resign());
    }
  }

  /** Looks at what is due, and starts a build if one is. Returns whether anything was looked at. Only a watcher goes on after an error. */
  async turn(): Promise<boolean> {
    if (this.running?.keepers.some(({ mayBuild }) => !mayBuild)) await this.stopBuild();
    let hasLooked = this.hasNews;
    this.hasNews = false;
    for (const keeper of this.keepers.values()) {
      if (!this.running?.keepers.includes(keeper) && (await this.attempt(keeper, () => keeper.turn()))) {
        hasLooked = true;
      }
    }
    const [error] = this.errors.splice(0);
    if (error) throw error as Error;
    return hasLooked;
  }

  startBuildIfDue(): void {
    const keepersOf = (folders: string[]): Keeper[] =>
      folders.flatMap((folder) => this.keepers.get(folder) ?? []);
    const build = this.preparation.builds.find(
      ({ makes, after }) =>
        keepersOf(makes).some((each) => each.wantsBuild && this.isPending(each)) &&
        !keepersOf(after).some(
          (each) => (this.isPending(each) || each.isSettling) && !makes.includes(each.charge.folder),
        ),
    );
    const keepers = keepersOf(build?.makes ?? []).filter(({ lease }) => lease);
    const [first] = keepers;
    if (this.running || !build || !first) return;
    const ending = new AbortController();
    const job = { ...this.job, signal: AbortSignal.any([this.job.signal, ending.signal]) };
    const ended = this.attempt(first, () => this.build(job, build, keepers)).then(() => {
      [this.running, this.hasNews] = [undefined, true];
      for (const keeper of this.keepers.values()) {
        keeper.hasNeighbourBuilt = !keepers.includes(keeper);
        keeper.lookout.lookBy(0);
      }
      this.wake();
    });
    this.running = { build, keepers, ending, ended };
  }

  /** Until something is due, and at most `limit` milliseconds. */
  async pause(limit: number): Promise<void> {
    const end = Date.now() + limit;
    const { signal } = this.job;
    await new Promise<void>((resolve) => {
      let timer: NodeJS.Timeout | undefined;
      const done = (): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', done);
        this.alarm = undefined;
        resolve();
      };
      this.alarm = () => {
        const idle = [...this.keepers.values()].filter((each) => !this.running?.keepers.includes(each));
        const at = this.hasNews || signal.aborted ? 0 : Math.min(end, ...idle.map((each) => each.dueAt));
        clearTimeout(timer);
        timer = setTimeout(done, Math.max(at - Date.now(), 0));
      };
      signal.addEventListener('abort', done);
      this.alarm();
    });
  }

  async close(): Promise<void> {
    await this.follow([], { packages: [], installs: [], builds: [] });
  }

  private async build(job: Job, build: Build, keepers: Keeper[]): Promise<void> {
    const { name, clone } = build;
    await inClone(job, clone, async (lease) => {
      // A watch command of the whole clone would write where this build does.
      const watching = [...this.keepers.values()].filter(
        ({ charge }) => charge.build?.watch?.folder === clone,
      );
      for (const keeper of new Set([...keepers, ...watching])) await keeper.stopScript();
      const isAsked = keepers.some(({ facts }) => facts?.request);
      const isFirst = build.makes
        .map(readNote)
        .some(({ good, buildMs }) => !good || good.lacks || buildMs === undefined);
      const installFailure = await this.installer.install(job, this.preparation, clone, lease);
      for (const keeper of keepers) await keeper.handle({ kind: 'began' });
      const unready = installFailure ?? (await checkSiblings(build));
      if (unready) {
        const outcome =
          unready === 'rebuilding' || job.signal.aborted ? undefined : { ms: 0, failure: unready };
        for (const keeper of keepers) await keeper.end(outcome);
        return;
      }

      const [start, step] = [Date.now(), asStep(job, `Building ${name}`)];
      const run = (): Promise<Built> => runBuild(job, build, lease, keepers[0]?.facts?.source);
      // In a watcher's own builds, a change is most likely a save.
      const { failure, ran, warnings = [] } = await (isAsked ? namingTrackedChanges(job, clone, run) : run());
      const ms = Date.now() - start;
      const isVoid = job.signal.aborted || (!!failure && isFirst && this.installer.widen(clone));
      for (const keeper of keepers) await keeper.end(isVoid ? undefined : { ms, failure });
      if (isVoid && !job.signal.aborted) {
        step.end(`${name} failed to build`, 'it may need all of its clone installed');
      }
      if (isVoid || failure || keepers.some(({ facts }) => facts?.note.run)) return;
      step.end(`Built ${name}`, ran.map(describeCommand).join(', '));
      for (const message of warnings) this.say({ kind: 'warning', message });
    });
  }

  private async stopBuild(): Promise<void> {
    this.running?.ending.abort();
    await this.running?.ended;
  }

  private isPending({ facts, wantsBuild }: Keeper): boolean {
    if (!facts?.hasBuilder) return false;
    return (
      !!facts.request || (this.mode !== 'requests' && (wantsBuild || (!!facts.source && !verdictOf(facts))))
    );
  }

  private async attempt<Result>(keeper: Keeper, work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      if (hasCode(error, /^ABORT_ERR$/)) return undefined;
      await keeper.resign({ hasFailed: true }).catch(() => undefined);
      const shown = relativePath(disk.platform, this.job.root, keeper.charge.folder);
      if (this.mode !== 'watch') this.errors.push(error);
      else {
        this.say({
          kind: 'warning',
          message: `${shown} cannot be followed for now. ${describeFailure(error).message}`,
        });
      }
      return undefined;
    }
  }

  private wake(): void {
    this.alarm?.();
  }

  private readonly say: Surroundings['say'] = (event) => {
    if (!this.said.has(event.message)) this.job.emit(event);
    this.said.add(event.message);
  };
}

/** A build reads its siblings' folders, and not their good builds. So each folder must hold a good build of its source. */
async function checkSiblings({ after, makes }: Build): Promise<'rebuilding' | CommandFailure | undefined> {
  for (const folder of after.filter((each) => !makes.includes(each))) {
    const facts = await lookAt(folder, { hasConsent: true });
    const { good, failure } = facts.note;
    const verdict = verdictOf(facts);
    // One that has never been built leaves nothing old to be read, and may not be needed at all.
    if (verdict === 'failed' && good) {
      return {
        message: `${path.basename(folder)} failed to build, and is needed`,
        lines: failure?.lines ?? [],
      };
    }
    if (facts.hasBuilder && (!verdict || (verdict === 'good' && facts.output?.id !== good?.id))) {
      requestBuild(folder);
      return 'rebuilding';
    }
  }
  return undefined;
}

/** Two commands in one clone would delete each other's files. */
export async function inClone<Result>(
  job: Job,
  clone: string,
  work: (lease: Lease) => Promise<Result>,
): Promise<Result> {
  const willWait = (): void =>
    job.emit({ kind: 'progress', message: `Waiting for another build in ${path.basename(clone)}` });
  const lease = await leaseInHome(clone, 'running', (file) =>
    waitForLease(file, { signal: job.signal, willWait }),
  );
  try {
    return await work(lease);
  } finally {
    await lease.release();
  }
}
