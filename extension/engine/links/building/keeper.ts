// Looks at one linked package, and carries out what decide.ts makes of it.
import { rmSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { lookAt } from '../../../../server/model/disk/builds/look';
import { buildPath, readNote, readRequest } from '../../../../server/model/disk/builds/notes';
import { findBuildInputs } from '../../../../server/model/disk/builds/source';
import { disk } from '../../../../server/model/disk/disk';
import { isLeased } from '../../../../server/model/disk/leases';
import { relativePath } from '../../../../server/model/host';
import type { CommandFailure, Facts } from '../../../../server/model/links/builds/facts';
import { findProjectRoot } from '../../../../server/model/loading/discovery';
import { someOf } from '../../../../server/rules/some-of';
import { tryLease, type Lease } from '../../disk/lease';
import { describeFailure } from '../../failure';
import type { Build } from '../../link-messages';
import type { EngineEvent, Job } from '../../messages';
import { describeCommand } from '../../summaries';
import { runCommand } from '../recipes/run-command';
import { decide, type Action, type Happening, type Memory } from './decide';
import { changeNote, leaseInHome, rememberSource } from './good-builds';
import { Lookout } from './lookout';
import { ERROR_LINE } from './watch-script';

const RETRY_MS = 5000;

export interface Charge {
  folder: string;
  /** Some copy is made from it, so it needs a good build. A folder behind a symlink is only looked at. */
  isCopied: boolean;
  hasConsent: boolean;
  /** Given when this process is to build it, unless another does. */
  build?: Build;
}

export interface Surroundings {
  job: Job;
  /** Whether to follow file events, and to run watch scripts. */
  isWatching: boolean;
  /** A watch script may empty its folder as it starts, so none starts before a build that reads it. */
  isAnyBuildDue(): boolean;
  wake(): void;
  /** Says a thing once. */
  say(event: Extract<EngineEvent, { message: string }>): void;
}

export class Keeper {
  facts?: Facts;
  wantsBuild = false;
  hasNeighbourBuilt = false;
  /** The output or the source is not at rest yet, and is to be looked at again. */
  isSettling = false;
  /** Held while this process is the package's builder. */
  lease?: Lease;
  readonly lookout: Lookout;
  private memory: Memory = {};
  private script?: { ending: AbortController; ended: Promise<void>; hasQuit?: boolean };
  private readonly complaints: string[] = [];
  private identity?: string;
  private inputs: string[] = [];
  private isLost = false;
  private retryAt = 0;

  constructor(
    private readonly around: Surroundings,
    public charge: Charge,
  ) {
    this.identity = disk.files.identity(charge.folder);
    this.lookout = new Lookout({
      wake: () => around.wake(),
      warn: (message) => around.say({ kind: 'warning', message }),
      isSource: (file) => this.isSource(file),
      buildMs: () => this.facts?.note.buildMs,
    });
  }

  /** Whether scripts may go on running in its folder. */
  get mayBuild(): boolean {
    const { build, folder } = this.charge;
    return !!build && !this.isLost && !!this.identity && disk.files.identity(folder) === this.identity;
  }

  get dueAt(): number {
    return Math.max(this.lookout.dueAt, this.retryAt);
  }

  /** A watch command that has changed gets a new chance. */
  async take(charge: Charge): Promise<void> {
    const isOtherWatch = !isDeepStrictEqual(charge.build?.watch, this.charge.build?.watch);
    this.charge = charge;
    this.lookout.lookBy(0);
    if (!isOtherWatch) return;
    await this.stopScript();
    this.memory = { ...this.memory, watch: undefined, misses: undefined };
  }

  /** Returns whether it looked. */
  async turn(): Promise<boolean> {
    const { folder, build } = this.charge;
    if (Date.now() < this.retryAt) return false;
    if (this.lease && !this.mayBuild) await this.resign();
    if (this.script?.hasQuit) await this.stopScript();
    const identity = disk.files.identity(folder);
    if (identity !== this.identity) this.lookout.lookBy(0);
    this.identity = identity;
    if (build && identity && !this.lease) await this.becomeBuilder(build);
    if (this.around.isWatching) this.lookout.watch(folder, this.inputs);
    if (this.hasNews()) this.lookout.lookBy(0);
    if (Date.now() < this.lookout.dueAt) return false;

    await this.handle({ kind: 'looked' });
    return true;
  }

  async handle(happening: Happening): Promise<void> {
    const { folder, hasConsent, isCopied, build } = this.charge;
    const { hasNeighbourBuilt } = this;
    this.hasNeighbourBuilt = false;
    if (happening.kind !== 'looked') this.lookout.lookBy(0);
    const facts = await this.lookout.looking((mayHaveEdits, isListed) =>
      // A build in the clone may have added a file there that no event has told of yet.
      lookAt(folder, {
        hasConsent,
        keepsSource: !mayHaveEdits,
        keepsListing: isListed && this.facts?.isStaged,
      }),
    );
    if (facts.source?.fingerprint !== this.facts?.source?.fingerprint) this.inputs = findBuildInputs(folder);
    [this.facts, this.wantsBuild, this.isSettling] = [facts, false, false];
    if (!isCopied) return;
    const { memory, actions } = decide(this.memory, {
      ...happening,
      facts,
      isBuilder: !!this.lease,
      // Without file events, a watch script hears of no save either.
      hasWatchScript:
        this.around.isWatching &&
        !!build?.watch &&
        build.makes.at(-1) === folder &&
        !this.lookout.isPolling &&
        !this.around.isAnyBuildDue(),
      hasHeard: !!this.script && (await this.lookout.hasHeard()),
      hasComplained: this.complaints.splice(0).length > 0,
      hasNeighbourBuilt: hasNeighbourBuilt || facts.isCloneBusy,
      now: Date.now(),
    });
    this.memory = memory;
    for (const action of actions) if (!(await this.perform(action, facts))) break;
    this.facts = { ...facts, note: readNote(folder) };
    if (happening.kind === 'ended' && facts.source) rememberSource(folder, facts.source);
    if (happening.kind !== 'looked') this.lookout.lookBy(0);
  }

  /** After a build. It has no `outcome` when it was stopped. */
  async end(outcome?: { ms: number; failure?: CommandFailure }): Promise<void> {
    const { before } = this.memory;
    try {
      await this.handle(outcome ? { kind: 'ended', ...outcome } : { kind: 'stopped' });
    } catch (error) {
      // Without a verdict on record, the same source would be built again and again.
      const failure = {
        message: 'Its files could not be kept after the build',
        lines: [describeFailure(error).message],
      };
      this.memory = { before };
      await this.handle({ kind: 'ended', ms: outcome?.ms ?? 0, failure }).catch(() => undefined);
      throw error;
    }
  }

  async stopScript(): Promise<void> {
    const { script } = this;
    this.script = undefined;
    script?.ending.abort();
    await script?.ended;
    // Before a build, the memory of the watch script is still needed.
    if (script && !this.wantsBuild) await this.handle({ kind: 'stopped', hasQuit: script.hasQuit });
  }

  /** Lets another process build. After an error, that also ends the claim that a build is coming. */
  async resign({ hasFailed = false } = {}): Promise<void> {
    const { lease } = this;
    [this.wantsBuild, this.isSettling] = [false, false];
    if (hasFailed) this.retryAt = Date.now() + RETRY_MS;
    try {
      await this.stopScript();
    } finally {
      [this.lease, this.memory, this.isLost] = [undefined, {}, false];
      this.lookout.lookBy(this.retryAt);
      await lease?.release();
    }
  }

  private async becomeBuilder({ name }: Build): Promise<void> {
    const didLose = (): void => {
      this.isLost = true;
      this.around.wake();
    };
    this.lease = await leaseInHome(this.charge.folder, 'builder', (file) => tryLease(file, didLose));
    if (this.lease) this.lookout.lookBy(0);
    else {
      this.around.say({ kind: 'progress', message: `Another Lockstep command already keeps ${name} built` });
    }
  }

  /** What other processes have done. */
  private hasNews(): boolean {
    const { facts, charge } = this;
    return (
      facts?.note !== readNote(charge.folder) ||
      facts.request !== readRequest(charge.folder) ||
      (!this.lease && facts.hasBuilder !== isLeased(buildPath(charge.folder, 'builder'))) ||
      (facts.isCloneBusy && !isLeased(buildPath(findProjectRoot(disk, charge.folder), 'running')))
    );
  }

  /** Returns false when the disk has moved on since the facts were read. */
  private async perform(action: Action, facts: Facts): Promise<boolean> {
    const { folder, build } = this.charge;
    const { job } = this.around;
    switch (action.kind) {
      case 'note':
        if (await changeNote(job, folder, action.change, this.lease ? undefined : facts.note)) break;
        this.isSettling = true;
        this.lookout.lookBy(Date.now() + 20);
        return false;
      case 'answer':
        if (readRequest(folder) === action.request) rmSync(buildPath(folder, 'request'), { force: true });
        break;
      case 'build':
        this.wantsBuild = true;
        break;
      case 'watch':
        this.startScript();
        break;
      case 'wake':
        this.isSettling = true;
        this.lookout.lookBy(action.at);
        break;
      case 'name-output': {
        const message = `The build of ${build?.name} writes ${someOf(action.keys)}, which git does not ignore. A change there during a build starts no other.`;
        this.around.say({ kind: 'warning', message, isExpected: true });
        break;
      }
      case 'distrust-watch':
        this.giveUpScript('does not do all that its build does');
    }
    return true;
  }

  private startScript(): void {
    const [{ build, folder }, { job }, { lease }] = [this.charge, this.around, this];
    if (!build?.watch || !lease) return;
    const ending = new AbortController();
    const running = { label: build.name, lease, log: buildPath(folder, 'watchLog'), isWatcher: true };
    const didEnd = (): void => {
      if (ending.signal.aborted) return;
      script.hasQuit = true;
      this.giveUpScript('has ended');
      this.around.wake();
    };
    const emit = (event: EngineEvent): void => {
      job.emit(event);
      if (event.kind !== 'build-output' || !ERROR_LINE.test(event.line)) return;
      this.complaints.push(event.line);
      this.lookout.lookBy(0);
      this.around.wake();
    };
    const ended = runCommand({ ...job, emit, signal: ending.signal }, build.watch, running).then(
      didEnd,
      didEnd,
    );
    const script: Keeper['script'] & object = { ending, ended };
    this.script = script;
  }

  private giveUpScript(cause: string): void {
    const { name, run = [], watch } = this.charge.build ?? {};
    const message = `"${describeCommand(watch?.run ?? [])}" in ${name} ${cause}. From now on, "${describeCommand(run)}" runs after each change.`;
    this.around.say({ kind: 'warning', message });
  }

  /** `file` is relative to the package's folder. */
  private isSource(file: string): boolean {
    const { source, output } = this.facts ?? {};
    if (!source) return false;
    const within = (folder: string): string =>
      relativePath(disk.platform, folder, `${this.charge.folder}${disk.platform.path.sep}${file}`);
    return !output?.files.has(within(output.folder)) || source.files.has(within(source.root));
  }
}
