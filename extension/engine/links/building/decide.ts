// What to do about one linked package: `(memory, event) → actions`. It is pure, and each event brings the time and the facts.
import {
  findLoss,
  isLeftOver,
  lastGenerated,
  mayTakeOutput,
  verdictOf,
  type BuildNote,
  type Facts,
  type GoodBuild,
  type Source,
} from '../../../../server/model/links/builds/facts';
import { findDisproved, findEdits, weigh, type Streaks } from './own-output';
import { settlingMs } from './settling';
import { followWatchScript, isToBlame, startWatch, type Signs, type Watch } from './watch-script';

export interface Memory {
  /** The output as it was last seen, and since when it has been so. */
  seen?: { stamp: string; at: number };
  /** While a build runs: how things were when it began. */
  before?: Pick<Facts, 'source' | 'request'>;
  /** The source after the last build, and the evidence that builds have given so far. */
  last?: { source: Source; streaks: Streaks; pauseUntil: number };
  /** The last build had only this many files, fewer than the good one, and so runs once more. */
  doubtedSize?: number;
  watch?: Watch;
  /** How often in a row the build script has had to do a watch script's work. Infinite once that is given up. */
  misses?: number;
}

export type Happening =
  | { kind: 'looked' | 'began' }
  | { kind: 'ended'; ms: number; failure?: Omit<Failure, 'fingerprint'> }
  /** A script was interrupted, or a watch script has ended by itself. */
  | { kind: 'stopped'; hasQuit?: boolean };

export type Event = Happening &
  Omit<Signs, 'outputAt'> & {
    facts: Facts;
    isBuilder: boolean;
    hasWatchScript: boolean;
    /** Another package's build has run in the clone since the last look. */
    hasNeighbourBuilt: boolean;
  };

export type Action =
  | { kind: 'note'; change: Partial<BuildNote> }
  /** A build has come to its verdict, which answers whoever had asked for one when it began. */
  | { kind: 'answer'; request?: string }
  | { kind: 'build' | 'watch' }
  | { kind: 'wake'; at: number }
  | { kind: 'name-output'; keys: string[] }
  | { kind: 'distrust-watch' };

interface Decision {
  memory: Memory;
  actions: Action[];
}

type Failure = NonNullable<BuildNote['failure']>;

const MAX_MISSES = 2;
const MIN_PAUSE_MS = 300;

export function decide(memory: Memory, event: Event): Decision {
  const { facts, now } = event;
  switch (event.kind) {
    case 'looked': {
      const stamp = `${facts.output?.id} ${lastGenerated(facts)}`;
      const seen = memory.seen?.stamp === stamp ? memory.seen : { stamp, at: now };
      return (event.isBuilder ? asBuilder : asFollower)({ ...memory, seen }, event, seen.at);
    }
    case 'began':
      return began(memory, facts);
    case 'ended':
      return ended(memory, event);
    case 'stopped': {
      const misses = event.hasQuit ? Infinity : memory.misses;
      return { memory: { misses }, actions: [{ kind: 'note', change: abandoned(facts) }] };
    }
  }
}

/** Someone else builds, if anyone does. Their output becomes the good build once it has settled and passes the check. */
function asFollower(memory: Memory, { facts, now }: Event, outputAt: number): Decision {
  const { note, output } = facts;
  if (note.run && note.run.endedAt === undefined && output && !facts.hasBuilder && !facts.isCloneBusy) {
    // Its builder was killed, so what is there now is what that left.
    return { memory, actions: [{ kind: 'note', change: abandoned(facts) }] };
  }
  if (!output || !mayTakeOutput(facts)) return { memory, actions: [] };
  const at = outputAt + settlingMs(note.good, output);
  const change = taken(output);
  return { memory, actions: [now < at ? { kind: 'wake', at } : { kind: 'note', change }] };
}

function asBuilder(memory: Memory, event: Event, outputAt: number): Decision {
  const { facts, now } = event;
  const { source } = facts;
  const only = (action?: Action): Decision => ({ memory, actions: action ? [action] : [] });
  if (!source) return only();
  if (facts.request || memory.doubtedSize !== undefined) return only({ kind: 'build' });
  const { last } = memory;
  const { good, ownOutput } = facts.note;
  const wasGood = good && last?.source.fingerprint === good.fingerprint && !verdictOf(facts);
  if (last && wasGood && event.hasNeighbourBuilt && findEdits(last.source, source, ownOutput).length === 0) {
    // Two builds that write one file must not set each other off.
    const change = { good: { ...good, fingerprint: source.fingerprint } };
    return { memory: { ...memory, last: { ...last, source } }, actions: [{ kind: 'note', change }] };
  }
  if (memory.watch) {
    const { watch, actions, hasAnswered } = followWatchScript(
      memory.watch,
      { ...facts, source },
      { ...event, outputAt },
    );
    return { memory: { ...memory, watch, misses: hasAnswered ? 0 : memory.misses }, actions };
  }
  if (!verdictOf(facts)) {
    const at = last?.source.fingerprint === source.fingerprint ? last.pauseUntil : 0;
    return only(now < at ? { kind: 'wake', at } : { kind: 'build' });
  }

  if (facts.isCloneBusy || verdictOf(facts) === 'failed') return only();
  // A sibling's build would read what a bad build has left, and a watch script may leave part of it in place.
  if (isLeftOver(facts)) return only({ kind: 'build' });
  if (!event.hasWatchScript || (memory.misses ?? 0) >= MAX_MISSES) return only();
  const watch = startWatch({ ...facts, source }, now);
  return {
    memory: { ...memory, watch, last: undefined },
    actions: [
      { kind: 'note', change: { run: startedRun(facts) } },
      { kind: 'watch' },
      { kind: 'wake', at: now },
    ],
  };
}

function began(memory: Memory, facts: Facts): Decision {
  const { last, watch, misses = 0 } = memory;
  const disproved = last && facts.source ? findDisproved(last.source, facts.source) : new Set();
  const streaks = new Map([...(last?.streaks ?? [])].filter(([key]) => !disproved.has(key)));
  const ownOutput = facts.note.ownOutput.filter((key) => !disproved.has(key));
  return {
    memory: {
      ...memory,
      before: { source: facts.source, request: facts.request },
      last: last && { ...last, streaks },
      watch: undefined,
      misses: watch && !facts.request && isToBlame(watch, facts) ? misses + 1 : misses,
    },
    actions: [{ kind: 'note', change: { run: startedRun(facts), ownOutput } }],
  };
}

function ended(memory: Memory, event: Event & { kind: 'ended' }): Decision {
  const { facts, now, ms, failure: given } = event;
  const { note, source, output } = facts;
  const { before } = memory;
  if (!before?.source || !source) return decide(memory, { ...event, kind: 'stopped' });
  const edits = findEdits(before.source, source, note.ownOutput);
  const { streaks, learned, saves } = facts.isStaged
    ? { streaks: new Map<string, number>(), learned: [], saves: edits }
    : weigh(edits, memory.last?.streaks ?? new Map());
  // After a save during the build, nobody knows which source it has read.
  const fingerprint = saves.length === 0 ? source.fingerprint : undefined;
  // The same changes keep coming. If a person makes them, they will come without a build too.
  const isSuspect = saves.every(({ key }) => (streaks.get(key) ?? 0) > 1);
  const last = { source, streaks, pauseUntil: isSuspect ? now + Math.max(ms, MIN_PAUSE_MS) : 0 };

  const keys = [...new Set(learned.map(({ key }) => key))];
  const named = keys.filter((key) => !key.startsWith('='));
  const actions: Action[] = named.length > 0 ? [{ kind: 'name-output', keys: named }] : [];
  const noting = (change: Partial<BuildNote>): Action => ({
    kind: 'note',
    change: { ownOutput: [...note.ownOutput, ...keys], buildMs: ms, ...change },
  });

  const answer: Action = { kind: 'answer', request: before.request };
  const { misses } = memory;
  const size = output?.files.size ?? 0;
  if (!given && size < (note.good?.files.size ?? 0) && size !== memory.doubtedSize) {
    // Someone may have deleted part of the output meanwhile, as `git clean` does.
    return { memory: { last, misses, doubtedSize: size }, actions: [...actions, noting(abandoned(facts))] };
  }
  const failure = given ?? checkBuild(facts);
  if (failure || !output) {
    actions.push(noting({ ...abandoned(facts), failure: failure && { ...failure, fingerprint } }), answer);
    // A watch script cannot be blamed for a source that does not build.
    return { memory: { last, misses: misses === Infinity ? Infinity : 0 }, actions };
  }
  actions.push(noting(taken({ ...output, fingerprint })), answer);
  if (misses === MAX_MISSES) actions.push({ kind: 'distrust-watch' });
  return { memory: { last, misses: misses === MAX_MISSES ? Infinity : misses }, actions };
}

/** A build by hand may have made more than the build script does, so the first of ours need only be loadable. */
function checkBuild({ note: { good, buildMs }, output }: Facts): Omit<Failure, 'fingerprint'> | undefined {
  const loss = output
    ? (buildMs !== undefined || output.lacks) && findLoss(good, output)
    : 'has no package.json';
  return loss ? { message: 'The build left a needed file out', lines: [`The package ${loss}.`] } : undefined;
}

function taken(good: GoodBuild): Partial<BuildNote> {
  return { good, fallback: undefined, run: undefined, failure: undefined };
}

/** After a script that gave no good build. While the folder is gone, the next look that finds it says when that ended. */
function abandoned(facts: Facts): Partial<BuildNote> {
  const { run, fallback } = facts.note;
  const endedAt = facts.output && lastGenerated(facts);
  return { run: { ...run, endedAt }, ...(fallback && { good: fallback, fallback: undefined }) };
}

function startedRun(facts: Facts): BuildNote['run'] {
  return { cleanId: isLeftOver(facts) ? facts.note.run?.cleanId : facts.output?.id };
}
