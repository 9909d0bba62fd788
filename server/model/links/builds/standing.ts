// A link's state, as a pure function. The app runs a good build of the source as it is now, or this says that it does not.
import { findOutputFault, isLeftOver, verdictOf, type Facts, type FaultPlace, type Snapshot } from './facts';

/** The gravest first. docs/linking.md says what each means. */
const LINK_STATES = ['broken', 'unloadable', 'failed', 'behind', 'building', 'current'] as const;
export type LinkState = (typeof LINK_STATES)[number];

/** `copy` brings the copy up to date, and `sync` turns a symlink into one. */
export type Cure = 'build' | 'copy' | 'sync' | 'restore' | 'unlink';

export interface Standing {
  /** Undefined when Lockstep has not looked. */
  state?: LinkState;
  /** A sentence, for a link that needs care. It names no flag, since the editor shows it too. */
  reason?: string;
  cure?: Cure;
  /** The end of what a failed build printed. */
  lines?: string[];
  /** The file that has all of that. */
  log?: string;
  /** Where in the source it failed. */
  place?: FaultPlace;
  /** The dependencies that it cannot load, which have a finding of their own. */
  missing?: string[];
}

interface CopyFacts {
  /** The link's name, and the package's folder as the project spells it. */
  name: string;
  path: string;
  isLoadable: boolean;
  isNested?: boolean;
  /** Whether some process is carrying good builds into the project. */
  isWatched: boolean;
  holds(build: Snapshot): boolean;
}

/** For one package in a synced copy: the linked one, or a sibling that is nested in it. */
export function judgeCopy(facts: Facts, copy: CopyFacts): Standing {
  const { wanted, fault, hasFailed } =
    facts.isBuiltHere || facts.hasBuilder ? bySource(facts) : byOutput(facts);
  const { name, path } = copy;
  const cure = facts.hasBuildScript ? 'build' : undefined;
  const unloadable = (cause: string): Standing => ({
    state: 'unloadable',
    reason: `${cause}, so ${name} cannot be loaded.`,
    cure,
  });
  const without = (cause: string | undefined): Standing => {
    if (!copy.isLoadable) return unloadable(`${path} ${cause ?? 'has not been built'}`);
    const reason = cause
      ? `${path} ${cause}, so the app runs an earlier build of ${name}.`
      : `Lockstep has not built ${path} as it is now, and cannot tell whether the app has the newest ${name}.`;
    return { state: 'behind', reason, cure };
  };

  if (hasFailed && facts.note.failure) {
    const { message, remark, lines, log, place } = facts.note.failure;
    const cause = `${message} in ${path}`;
    const standing: Standing = copy.isLoadable
      ? { state: 'failed', reason: `${cause}, so the app keeps the last good build of ${name}.`, cure }
      : unloadable(cause);
    return { ...standing, reason: [standing.reason, remark].filter(Boolean).join(' '), lines, log, place };
  }
  // A sibling with only style sheets or settings may name an entry that it has never had.
  const needsEntry = !copy.isNested || facts.hasBuildScript || copy.isLoadable;
  if (wanted?.lacks && needsEntry) return without(wanted.lacks);
  if (wanted && copy.holds(wanted)) return { state: 'current' };
  if (copy.isWatched && (wanted ?? facts.hasBuilder)) return { state: 'building' };
  if (wanted || facts.hasBuilder) {
    const reason = `The copy of ${name} differs from what ${path} has now, and nothing is keeping it current.`;
    return { state: 'behind', reason, cure: 'copy' };
  }
  return without((!copy.isLoadable && facts.note.good?.lacks) || fault);
}

export function gravest<Judged extends Standing>(standings: Judged[]): Judged | undefined {
  // A link that has not been looked at is worse only than one that is current.
  const rank = ({ state }: Standing): number =>
    state ? LINK_STATES.indexOf(state) : LINK_STATES.length - 1.5;
  return standings.toSorted((one, other) => rank(one) - rank(other))[0];
}

interface Verdict {
  /** What the copy should hold. Undefined when there is no such build, and `fault` then says why, if that is known. */
  wanted?: Snapshot;
  fault?: string;
  hasFailed: boolean;
}

function bySource(facts: Facts): Verdict {
  const { good } = facts.note;
  const verdict = verdictOf(facts);
  const isRetried = facts.hasBuilder && !!facts.request;
  return {
    wanted: verdict === 'good' && !(isRetried && good?.lacks) ? good : undefined,
    fault: good?.fingerprint && 'has changed since it was built',
    hasFailed: verdict === 'failed' && !isRetried,
  };
}

/** Of a package that Lockstep does not build, it claims only that the app has the folder's output. */
function byOutput(facts: Facts): Verdict {
  const fault = findOutputFault(facts);
  return { wanted: fault ? undefined : facts.output, fault, hasFailed: isLeftOver(facts) };
}
