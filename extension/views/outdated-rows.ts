// The rows of the Outdated panel: what each shows, and what its buttons do.
import { stepBetween, type OutdatedRow } from '../../server/model/answers/outdated-row';
import { rangeOperator } from '../../server/model/manifests/range-operator';
import type { InstallOptions } from '../engine/messages';
import type { RowAction, TableRow } from './outdated-messages';

export interface ProjectRow extends OutdatedRow {
  root: string;
}

export function toTableRow(row: ProjectRow): TableRow {
  const { root, candidate, current, wanted, latest, error } = row;
  return {
    id: JSON.stringify([root, candidate.dependent, candidate.name]),
    package: candidate.name,
    current,
    wanted,
    latest,
    location: candidate.dependent,
    wantedStep: stepBetween(current, wanted),
    latestStep: stepBetween(current, latest),
    error,
    actions: actionsOf(row),
  };
}

export function actionsOf({ candidate, current, wanted, latest, error }: OutdatedRow): RowAction[] {
  if (candidate.current === undefined) return ['install'];
  if (error) return [];
  return [
    ...(current === wanted ? [] : ['wanted' as const]),
    ...(latest === wanted || candidate.isRangeElsewhere ? [] : ['latest' as const]),
  ];
}

export function installOptionsFor(
  { candidate: { name, query, workspace }, latest }: OutdatedRow,
  action: RowAction,
): InstallOptions {
  if (action === 'install' || !query) return {};
  if (action === 'wanted') return { update: [name] };
  const operator = rangeOperator(query.wanted);
  return {
    add: [query.packageName === name ? `${name}@${latest}` : `${name}@npm:${query.packageName}@${latest}`],
    workspaces: workspace ? [workspace] : [],
    npmFlags: [operator ? `--save-prefix=${operator}` : '--save-exact'],
  };
}
