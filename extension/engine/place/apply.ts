// Carries out a plan, as a transaction. Everything is fetched before anything is replaced. Then come commands and
// scripts, npm's index, and last the tracked files.
import { nameAndVersion } from '../../../server/model/package';
import type { ChangeableProject } from '../disk/changeable-project';
import { withRealPackages } from '../links/slots/lifting';
import { findBehindLinks } from '../links/slots/slots';
import type { Job } from '../messages';
import type { NpmOptions } from '../npm/configuration';
import { endIdleThreads } from '../store/threads';
import { fetchNew, findOutgoing, removeSymlinkedNodeModules, type Sourcing } from './files';
import { indexEntriesFor, isIndexRight, retireIndex, writeIndex } from './new-index';
import type { Placing } from './placing';
import type { Plan } from './plan';
import { build } from './scripts/build';
import { foreseeScripts, recordHeldScripts } from './scripts/due-scripts';
import { ScriptPolicy } from './scripts/script-policy';
import { inTransaction } from './transaction';

interface Applied<Saved> {
  saved: Saved;
  heldScripts: string[];
  /** Optional packages that were planned, and failed. */
  dropped: Set<unknown>;
  /** Whether the development links were out of place for a while, for scripts. */
  hasLifted: boolean;
  /** False for an empty plan. */
  hadWork: boolean;
}

/** `save` is the last step that may fail. Until it has succeeded, a failure puts everything back. */
export async function applyPlan<Saved>(
  job: Job,
  project: ChangeableProject,
  npm: NpmOptions,
  plan: Plan,
  sourcing: Sourcing,
  save: () => Saved,
): Promise<Applied<Saved>> {
  const { graph, removals, clearings, placements, commands } = plan;
  const policy = new ScriptPolicy(project, graph, npm, undefined, sourcing.addresses);
  const { due, stillHeld } = foreseeScripts(project, npm, plan, policy);
  const runsScripts = !npm.ignoreScripts && due.some((entry) => policy.verdictOn(entry) === 'allowed');
  const hasLifted = runsScripts && project.records.links.length > 0;
  const changesFiles = removals.length + clearings.length + placements.length + commands.stale.length > 0;

  const carryOut = async (placing: Placing): Promise<Applied<Saved>> => {
    removeSymlinkedNodeModules(placing, plan);
    const { journal } = placing;
    const outgoing = findOutgoing(placing, plan);
    const { incoming, builders } = await fetchNew(placing, plan, sourcing);
    if (outgoing.length === 0) endIdleThreads();

    job.signal.throwIfAborted();
    journal.requireUndisturbed();
    journal.record.scripts = due
      .filter(({ target }) => target === undefined)
      .map((entry) => policy.keyOf(entry));
    if (changesFiles) retireIndex(placing);
    journal.retire(outgoing);
    journal.moveIn(incoming);
    const candidates = new Set([
      ...due,
      ...[...builders].filter((entry) => npm.rebuildBundle !== false || !graph.bundlerOf(entry)),
    ]);
    const heldScripts = [
      ...new Set([...stillHeld, ...(await build(placing, policy, [...candidates], commands.made))]),
    ].sort();
    warnOfDeprecated(placing, plan);

    const entries = indexEntriesFor(placing, plan);
    if (!changesFiles && !isIndexRight(entries, plan)) retireIndex(placing);
    if (changesFiles || !isIndexRight(entries, plan)) writeIndex(placing, entries);
    job.signal.throwIfAborted();
    recordHeldScripts(placing, heldScripts);
    return {
      saved: save(),
      heldScripts: npm.ignoreScripts ? [] : heldScripts,
      dropped: placing.dropped,
      hasLifted,
      hadWork: changesFiles || commands.made.length > 0 || runsScripts,
    };
  };
  const run = (): Promise<Applied<Saved>> => {
    const behindLinks = hasLifted ? findBehindLinks(project) : new Map(plan.survey.behindLinks);
    return inTransaction(
      { job, project, npm, graph, behindLinks, unsuited: plan.selection.unsuited },
      carryOut,
    );
  };
  return hasLifted ? withRealPackages(job, project, run) : run();
}

function warnOfDeprecated({ job, graph, dropped }: Placing, { placements }: Plan): void {
  for (const { entry, bundler } of placements) {
    const { deprecated } = graph.recordOf(entry);
    if (typeof deprecated !== 'string' || bundler || dropped.has(entry)) continue;
    job.emit({
      kind: 'warning',
      message: `deprecated ${nameAndVersion(entry)}: ${deprecated}`,
      isExpected: true,
    });
  }
}
