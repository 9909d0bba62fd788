// Finds the commit that a version was published from. It runs nothing itself: `History` answers its questions.
import { isPlaceholder } from './placeholder';
import { findNeighbourTags, findReleaseTags, type Release } from './release-tags';
import type { Likeness } from './shipped-source';
import type { SourcePackage } from './source-packages';

export interface History {
  /** The commit of each tag. */
  tags(): Promise<Map<string, string>>;
  hasCommit(id: string): Promise<boolean>;
  /** The package as each of these commits has it. */
  packagesAt(commits: string[]): Promise<(SourcePackage | undefined)[]>;
  /** The commits that gave the package its version, the likeliest first. */
  findVersionCommits(): Promise<string[]>;
  compare(commit: string, directory: string): Promise<Likeness>;
  /** The commits in which these files may be as they were published, the likeliest first. */
  findCommitsWith(files: string[], near: string, directory: string): Promise<string[]>;
}

/** A commit that the publisher has named. */
export interface Claim {
  kind: 'lock' | 'gitHead' | 'provenance';
  commit: string;
}

type Evidence = { kind: Claim['kind'] | 'version-commit' | 'shipped-source' } | { kind: 'tag'; tag: string };

export interface Candidate {
  commit: string;
  evidence: Evidence;
  /** Undefined when a claimed commit has no package of that name. */
  found?: SourcePackage;
  /** Set where there was a doubt. */
  likeness?: Likeness;
}

export async function findRelease(
  history: History,
  release: Release,
  claims: Claim[],
): Promise<Candidate | undefined> {
  const isExact = ({ found }: Candidate): boolean => found?.version === release.version;
  const hasPlaceholder = ({ found }: Candidate): boolean => !!found && isPlaceholder(found.version);

  const claimed = await findClaimed(history, claims);
  if (claimed && (claimed.evidence.kind === 'lock' || isExact(claimed) || hasPlaceholder(claimed))) {
    return claimed;
  }

  const tags = await history.tags();
  const tagged = await withPackage(
    history,
    findReleaseTags([...tags.keys()], release).map((tag) => ({
      commit: tags.get(tag) ?? '',
      evidence: { kind: 'tag', tag },
    })),
  );
  // A release job that commits the new version has started from the commit before, and provenance names that one.
  const exact = tagged.filter(isExact);
  if (exact.length > 0) {
    return new Set(exact.map(({ commit }) => commit)).size > 1 ? likest(history, exact) : exact[0];
  }
  if (claimed) return claimed;
  const placeheld = tagged.filter(hasPlaceholder);
  if (placeheld.length > 0) return likest(history, placeheld);

  const commits = await history.findVersionCommits();
  const setters = await withPackage(
    history,
    commits.map((commit) => ({ commit, evidence: { kind: 'version-commit' } })),
  );
  const setter = await likest(history, setters);
  if (setter) return (await findAsShipped(history, setter)) ?? setter;

  // No commit has the version, so publishing may write it, over a placeholder that looks like a real one.
  for (const candidate of tagged) {
    const compared = await withLikeness(history, candidate);
    if (isAsShipped(compared) || (await neverChanges(history, tags, candidate, release))) return compared;
  }
  return undefined;
}

async function findClaimed(history: History, claims: Claim[]): Promise<Candidate | undefined> {
  for (const { kind, commit } of claims) {
    if (!(await history.hasCommit(commit))) continue;
    const [found] = await history.packagesAt([commit]);
    return { commit, evidence: { kind }, found };
  }
  return undefined;
}

/** Only those that have a package of the name. */
async function withPackage(history: History, candidates: Candidate[]): Promise<Candidate[]> {
  const packages = await history.packagesAt(candidates.map(({ commit }) => commit));
  return candidates.map((each, index) => ({ ...each, found: packages[index] })).filter(({ found }) => found);
}

async function withLikeness(history: History, candidate: Candidate): Promise<Candidate> {
  return {
    ...candidate,
    likeness: await history.compare(candidate.commit, candidate.found?.directory ?? ''),
  };
}

function isAsShipped({ likeness }: Candidate): boolean {
  return !!likeness && likeness.compared > 0 && likeness.different.length === 0;
}

/** The first of those that differ least from the published files. */
async function likest(history: History, candidates: Candidate[]): Promise<Candidate | undefined> {
  const compared: Candidate[] = [];
  for (const each of candidates) compared.push(await withLikeness(history, each));
  const differences = ({ likeness }: Candidate): number => likeness?.different.length ?? 0;
  return compared.sort((one, other) => differences(one) - differences(other))[0];
}

/** Some projects set the version a while before they publish, or a while after. */
async function findAsShipped(history: History, near: Candidate): Promise<Candidate | undefined> {
  const { different = [], compared = 0 } = near.likeness ?? {};
  if (different.length === 0) return undefined;
  for (const commit of await history.findCommitsWith(different, near.commit, near.found?.directory ?? '')) {
    const candidate = await withLikeness(history, { ...near, commit, evidence: { kind: 'shipped-source' } });
    // A commit that merely lacks the files which differ is no better.
    if (isAsShipped(candidate) && (candidate.likeness?.compared ?? 0) >= compared) {
      return (await withPackage(history, [candidate]))[0];
    }
  }
  return undefined;
}

async function neverChanges(
  history: History,
  tags: Map<string, string>,
  { evidence, found }: Candidate,
  { version }: Release,
): Promise<boolean> {
  if (evidence.kind !== 'tag') return false;
  const neighbours = findNeighbourTags([...tags.keys()], evidence.tag, version);
  const packages = await history.packagesAt(neighbours.map((tag) => tags.get(tag) ?? ''));
  return packages.some((each) => each && each.version === found?.version);
}

/** How the commit was found, to follow "found by". */
export function describeEvidence({ evidence, likeness }: Candidate): string {
  const how =
    evidence.kind === 'tag'
      ? `the tag ${evidence.tag}`
      : {
          lock: 'the lockfile',
          gitHead: "the published package's gitHead",
          provenance: "the published package's provenance",
          'version-commit': 'looking for the commit that set this version',
          'shipped-source': 'comparing the published source files with the history',
        }[evidence.kind];
  if (!likeness?.compared) {
    const isUnchecked = evidence.kind === 'version-commit';
    return `${how}.${isUnchecked ? ' The package has no source files to confirm that it was published from there.' : ''}`;
  }
  const { compared, different } = likeness;
  return different.length === 0
    ? `${how}. The published source files match it (${compared} compared).`
    : `${how}. It differs from the published package in ${different.length} of ${compared} source files, such as ${different[0]}.`;
}
