// A plan in words and numbers.
import type { ChangeableProject } from '../disk/changeable-project';
import type { PackageChanges, PlannedStep } from '../messages';
import type { NpmOptions } from '../npm/configuration';
import type { Plan } from './plan';
import { foreseeScripts } from './scripts/due-scripts';
import { ScriptPolicy } from './scripts/script-policy';

export function countChanges(
  { placements, removals }: Plan,
  dropped?: Set<unknown>,
): Pick<PackageChanges, 'added' | 'changed' | 'removed'> {
  const placed = placements.filter(({ entry, bundler }) => !bundler && !dropped?.has(entry));
  const changed = placed.filter(({ replaces }) => replaces).length;
  return { added: placed.length - changed, changed, removed: removals.length };
}

export function listSteps(project: ChangeableProject, npm: NpmOptions, plan: Plan): PlannedStep[] {
  const { graph, removals, placements, commands, survey } = plan;
  const policy = new ScriptPolicy(project, graph, npm);
  const due = npm.ignoreScripts ? [] : foreseeScripts(project, npm, plan, policy).due;
  const placed = placements.filter(({ bundler }) => !bundler);
  return [
    ...removals.map(({ location, version }): PlannedStep => ({
      action: 'remove',
      location,
      detail: version,
    })),
    ...placed.map(({ entry: { location, target, version }, replaces }): PlannedStep => {
      const detail = [replaces?.version, target === undefined ? version : `file:${target}`]
        .filter(Boolean)
        .join(' -> ');
      return { action: replaces ? 'change' : 'add', location, detail };
    }),
    ...[...survey.behindLinks.keys()].map((location): PlannedStep => ({ action: 'keep-link', location })),
    ...commands.made.map(({ location, owner }): PlannedStep => ({
      action: 'command',
      location,
      detail: owner.name,
    })),
    ...due.map((entry): PlannedStep => ({
      action: 'scripts',
      location: entry.location,
      detail: policy.verdictOn(entry),
    })),
  ];
}
