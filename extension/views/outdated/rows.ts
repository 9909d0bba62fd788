// The rows of the Outdated panel: what each shows, and what its buttons do.
import semverGt from 'semver/functions/gt';
import type { DescribedCandidate } from '../../../server/lsp/protocol';
import { stepBetween, type OutdatedRow } from '../../../server/model/answers/outdated-row';
import { rangeOperator } from '../../../server/model/manifests/range-operator';
import type { InstallOptions, NewRange } from '../../engine/messages';
import type { Goal, TableRow } from './messages';

export interface ProjectRow extends OutdatedRow<DescribedCandidate> {
  root: string;
}

export function toTableRow(row: ProjectRow): TableRow {
  const { candidate, current, wanted, latest, error, deprecations = {} } = row;
  return {
    id: idOf(row),
    package: candidate.name,
    page: candidate.page,
    current,
    wanted,
    latest,
    location: candidate.dependent,
    wantedStep: stepBetween(current, wanted),
    latestStep: stepBetween(current, latest),
    deprecations: Object.entries(deprecations).filter(([version]) =>
      [current, wanted, latest].includes(version),
    ),
    error: candidate.obstacle?.message ?? error,
    goals: goalsOf(row),
    fix: isBeyondInstall(row) ? (candidate.obstacle?.fix ?? 'Open package.json') : undefined,
  };
}

export function idOf({ root, candidate }: ProjectRow): string {
  return JSON.stringify([root, candidate.location, candidate.name]);
}

export function goalsOf(row: ProjectRow): Goal[] {
  const { candidate, current, wanted, latest, error } = row;
  const isMissing = candidate.current === undefined;
  if (isBeyondInstall(row) || (error && !isMissing)) return [];
  if (latest === wanted) return current === wanted ? [] : ['wanted', 'latest'];
  // A prerelease can be ahead of the latest version.
  const canRaise = !isMissing && !candidate.isRangeElsewhere && semverGt(latest, wanted, { loose: true });
  return [...(current === wanted ? [] : ['wanted' as const]), ...(canRaise ? ['latest' as const] : [])];
}

/** The one install that takes rows of one project to a goal. What is missing comes with any install. */
export function installOptionsFor(rows: ProjectRow[], goal: Goal): InstallOptions {
  const update = new Set<string>();
  const ranges: NewRange[] = [];
  for (const { candidate, wanted, latest } of rows) {
    const { name, location, current, query } = candidate;
    if (current === undefined || !query) continue;
    const alias = query.packageName === name ? '' : `npm:${query.packageName}@`;
    if (goal === 'wanted' || latest === wanted) update.add(name);
    else ranges.push({ location, name, specifier: alias + rangeOperator(query.wanted) + latest });
  }
  return { ...(update.size > 0 && { update: [...update] }), ...(ranges.length > 0 && { ranges }) };
}

function isBeyondInstall({ candidate, isUnpublished = false }: ProjectRow): boolean {
  return candidate.current === undefined && (isUnpublished || candidate.obstacle !== undefined);
}
