// Joins what is installed with what a registry answered.
import semverDiff from 'semver/functions/diff';
import semverValid from 'semver/functions/valid';

export interface OutdatedCandidate {
  name: string;
  /** Undefined when it is not installed. */
  current?: string;
  /** The name of the package that declares it. */
  dependent: string;
  /** The same name, when that package is a workspace. */
  workspace?: string;
  /** Its range is in a catalog or an override, which adding it again would not change. */
  isRangeElsewhere?: boolean;
  /** Undefined for a local dependency, which is a candidate only while it is missing. */
  query?: VersionQuery;
}

export interface VersionQuery {
  packageName: string;
  /** A range or a tag. */
  wanted: string;
}

export type VersionAnswer = { wanted: string; latest: string } | { error: string };

export type Step = 'patch' | 'minor' | 'major';

export interface OutdatedRow {
  candidate: OutdatedCandidate;
  /** As the table shows them: a version, `MISSING`, `LOCAL`, or `?` after an error. */
  current: string;
  wanted: string;
  latest: string;
  error?: string;
}

export const OUTDATED_COLUMNS = ['Package', 'Current', 'Wanted', 'Latest', 'Location'];

export function queryKey({ packageName, wanted }: VersionQuery): string {
  return `${packageName}@${wanted}`;
}

/** The rows known so far: a candidate that is up to date, or still unanswered, has none. */
export function outdatedRows(
  candidates: OutdatedCandidate[],
  answers: Map<string, VersionAnswer>,
): OutdatedRow[] {
  return candidates.flatMap((candidate) => {
    const current = candidate.current ?? 'MISSING';
    if (!candidate.query) return { candidate, current, wanted: 'LOCAL', latest: 'LOCAL' };
    const answer = answers.get(queryKey(candidate.query));
    if (!answer) return [];
    if ('error' in answer) return { candidate, current, wanted: '?', latest: '?', error: answer.error };
    return current === answer.wanted && current === answer.latest ? [] : { candidate, current, ...answer };
  });
}

export function stepBetween(from: string, to: string): Step | undefined {
  const difference = semverValid(from) && semverValid(to) ? semverDiff(from, to) : null;
  if (!difference) return undefined;
  return difference.endsWith('major') ? 'major' : difference.endsWith('minor') ? 'minor' : 'patch';
}

export function queriesOf(candidates: OutdatedCandidate[]): VersionQuery[] {
  return candidates.flatMap(({ query }) => query ?? []);
}
