// `update`. With --latest, or for some workspaces only, it is planned, and the install is held to the plan.
import { disk } from '../../../server/model/disk/disk';
import { loadProject } from '../../../server/model/loading/load-project';
import { findOutdatedCandidates } from '../../../server/model/answers/outdated';
import { workspacesMatching } from '../../../server/model/project/project';
import { vendoredIn } from '../../../server/model/vendor/vendored';
import type { EngineFailure, InstallOptions, InstallResult } from '../../engine/messages';
import { describeMove, describeVendoredUpdate, groupHeldBack } from '../../engine/summaries';
import type { UpdatePlan } from '../../engine/update-messages';
import { run } from '../run';
import { givenFlags } from '../settings';
import { print, printable, printAside, printWarning } from '../terminal';

interface Update {
  root: string;
  asked: InstallOptions;
  npmFlags: string[];
  isLatest: boolean;
}

type Install = (options: InstallOptions) => Promise<InstallResult>;

/** Undefined when nothing was installed, which has then been said. */
export async function runUpdate(update: Update, install: Install): Promise<InstallResult | undefined> {
  if (update.isLatest && givenFlags().includes('--save=false')) {
    throw new Error(
      '--latest has to save the new ranges, so it cannot go with --no-save. To see its plan, use --dry-run.',
    );
  }
  const unused = givenFlags().find((flag) => /^--save-(exact=true|prefix=)/.test(flag));
  if (update.isLatest && unused) {
    printWarning(`--latest keeps the form of each range, so ${unused.replace(/=.*/, '')} has no effect.`);
  }
  const project = loadProject(disk, update.root);
  const vendored = project && vendoredIn(project).find(({ name }) => update.asked.update?.includes(name));
  if (vendored && !update.isLatest) printWarning(describeVendoredUpdate(vendored.name));
  try {
    return await (update.isLatest || needsPlan(update)
      ? runPlanned(update, install)
      : install({ ...update.asked, workspaces: [] }));
  } catch (error) {
    const { code, instead, message } = error as EngineFailure;
    if (code === 'ERESOLVE' && update.isLatest) {
      throw new Error(
        `${message.replace(/ Change one of the ranges.*/, '')} To update anyway, add --force.`,
        { cause: error },
      );
    }
    if (!instead) throw error;
    // Nothing has gone wrong, but a script must not take the update for finished.
    printAside(`${printable(message)}\n`);
    process.exitCode = 1;
    return undefined;
  }
}

/**
 * A manager's own `update` moves a package in every workspace, and pnpm's passes over an alias. A name that is no direct
 * dependency has no declaration to plan from.
 */
function needsPlan({ root, asked: { update = [], workspaces = [] } }: Update): boolean {
  const project = loadProject(disk, root);
  if (!project || (workspaces.length === 0 && project.manager.isInstalledByLockstep)) return false;
  const members = workspaces.map((word) => workspacesMatching(project, word, process.cwd()));
  const declared = findOutdatedCandidates(project, workspaces.length > 0 ? members.flat() : undefined, {
    withUninstalled: true,
  });
  const named = declared.filter(({ name, query }) => query && update.includes(name));
  const indirect = update.filter((name) => !named.some((each) => each.name === name));
  if (workspaces.length === 0) {
    return indirect.length === 0 && named.some(({ name, query }) => name !== query?.packageName);
  }
  // The plan refuses a workspace that is not there.
  if (indirect.length === 0 || members.some(({ length }) => length === 0)) return true;
  printWarning(
    `The workspace does not take ${indirect.join(' or ')} from a registry itself, so that is updated in every workspace.`,
  );
  return false;
}

async function runPlanned(
  { root, asked: { update = [], workspaces }, npmFlags, isLatest }: Update,
  install: Install,
): Promise<InstallResult | undefined> {
  const packages = update.map((name) => ({ name }));
  const params = {
    packages,
    workspaces,
    cwd: process.cwd(),
    goal: isLatest ? 'latest' : 'wanted',
    raisesRanges: npmFlags.includes('--save=true'),
  } as const;
  const plan = await run({ operation: 'planUpdate', root, npmFlags, params });
  // As npm's update does, it still installs what is missing.
  if (plan.moves.length === 0 && !isLatest && !plan.unforeseen) {
    printPlan(plan);
    return install({ workspaces });
  }
  if (plan.moves.length === 0) {
    const reached = isLatest ? 'latest versions' : 'newest versions that the ranges allow';
    print(plan.held.length > 0 ? 'Nothing can be updated.' : `Already at the ${reached}.`);
    printPlan(plan);
    return undefined;
  }
  // The moves are printed once they are made, or are all that is left for the project's manager to do.
  const result = await install({ contract: plan.contract }).catch((error: unknown) => {
    if ((error as EngineFailure).instead) printPlan(plan);
    throw error;
  });
  printPlan(plan);
  return result;
}

function printPlan({ moves, held, cautions, unforeseen }: UpdatePlan): void {
  const isMonorepo = moves.some(({ location }) => location !== '');
  for (const move of moves) print(`${isMonorepo ? `${move.dependent}: ` : ''}${describeMove(move, '->')}`);
  if (held.length > 0) print('Held back:');
  for (const { packages, reason } of groupHeldBack(held)) print(`  ${packages.join('; ')}\n    ${reason}`);
  if (unforeseen && moves.length > 0) print(unforeseen);
  for (const caution of cautions) printWarning(caution);
}
