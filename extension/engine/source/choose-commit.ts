// Which commit a new clone checks out: the one that was asked for, or the locked version's.
import { describeEvidence, findRelease, type Claim } from '../../../server/model/source/find-release';
import { withoutScope } from '../../../server/model/source/release-tags';
import { describeFailure } from '../failure';
import type { Job } from '../messages';
import { announce, fetchCommit, type Clone } from './clone';
import { commitOf, type Git } from './git';
import { CloneHistory } from './history';
import { findClaims, findPublishingTime, readShippedSource } from './published';
import { describeWanted, noCommit, type Target, type WantedCopy } from './target';

interface ChosenCommit {
  commit: string;
  /** Says which it is, and how it was found. */
  sentence: string;
  /** It is the one that the locked version was published from. */
  isRelease: boolean;
}

/** The registry is asked at once, so that it answers while git clones. */
export function prepareChoice(
  job: Job,
  target: Target,
): (clone: Clone, scratch: string) => Promise<ChosenCommit> {
  const { copy, address } = target;
  if (!copy || address.ref !== undefined) return (clone) => takeAsked(clone, target);
  if (copy.diff) return (clone) => takeRecorded(clone, copy);
  const claims: Claim[] = copy.commit ? [{ kind: 'lock', commit: copy.commit }] : [];
  const answer = copy.commit ? Promise.resolve({ claims }) : findClaims(job, copy);
  return async (clone, scratch) => {
    announce(job, clone, `Finding ${describeWanted(target)}`);
    return searchHistory(job, clone, copy, await answer, scratch);
  };
}

/** The new clone's branch. */
export function branchFor({ address: { ref, page, request }, copy }: Target): string {
  const words =
    request?.label ?? ref ?? page ?? (copy ? `${withoutScope(copy.name)} ${copy.version}` : 'edits');
  return `lockstep/${words.replace(/[^\w.]+|\.{2,}|\.(?=lock$|$)/g, '-').replace(/^[.-]+/, '') || 'edits'}`;
}

/** The ref of the repository that a new clone's branch follows, so that `git pull` works. A tag or a commit has none. */
export async function findUpstream(
  git: Git,
  { address: { ref, request } }: Target,
): Promise<string | undefined> {
  const isBranch = ref !== undefined && (await commitOf(git, `refs/remotes/origin/${ref}`));
  return request?.ref ?? (isBranch ? `refs/heads/${ref}` : undefined);
}

/** Without the network. A branch of the repository comes before a tag of the same name. */
export async function findAsked(git: Git, { address: { ref, page } }: Target): Promise<string | undefined> {
  // In a page's address, nothing marks where the branch ends and the folder begins.
  const prefixes = page?.split('/').map((_, index, parts) => parts.slice(0, parts.length - index).join('/'));
  for (const name of ref === undefined ? (prefixes ?? []) : [ref]) {
    const commit = (await commitOf(git, `refs/remotes/origin/${name}`)) ?? (await commitOf(git, name));
    if (commit) return commit;
  }
  return undefined;
}

async function takeAsked(clone: Clone, target: Target): Promise<ChosenCommit> {
  const { ref, page, request } = target.address;
  const remote = request?.ref ?? ref ?? page;
  const commit = await (remote === undefined
    ? commitOf(clone, 'HEAD')
    : findAsked(clone, target).then((found) => found ?? fetchCommit(clone, remote)));
  const wanted = describeWanted(target);
  if (commit) return { commit, sentence: `It is at ${wanted} (${commit.slice(0, 7)}).`, isRelease: false };
  const lack = request ? wanted : remote ? `branch, tag or commit named ${wanted}` : 'default branch';
  throw noCommit(`${clone.url} has no ${lack}.`);
}

async function takeRecorded(
  clone: Clone,
  { name, version, commit: recorded = '' }: WantedCopy,
): Promise<ChosenCommit> {
  const commit = (await commitOf(clone, recorded)) ?? (await fetchCommit(clone, recorded));
  const start = `the commit ${recorded.slice(0, 7)}, which the vendored ${name} ${version} starts from`;
  if (commit) return { commit, sentence: `It is at ${start}.`, isRelease: true };
  throw noCommit(`${clone.url} lacks ${start}, so no clone was kept.`);
}

async function searchHistory(
  job: Job,
  clone: Clone,
  copy: WantedCopy,
  { claims, failure }: { claims: Claim[]; failure?: unknown },
  scratch: string,
): Promise<ChosenCommit> {
  const id = `${copy.name} ${copy.version}`;
  const history = new CloneHistory(clone, copy, {
    readSource: (directory) => readShippedSource(job, { ...copy, directory }, scratch),
    findTime: () => findPublishingTime(job, copy),
  });
  const found = await findRelease(history, copy, claims);
  // A git dependency's version does not tell its commits apart.
  if (found && (!copy.commit || found.commit === copy.commit)) {
    const { commit } = found;
    const written = found.found?.version;
    const standIn =
      written && written !== copy.version
        ? ` Its package.json says ${written}, which stands for ${copy.version}.`
        : '';
    const sentence = `${id} is commit ${commit.slice(0, 7)}, found by ${describeEvidence(found)}${standIn}`;
    return { commit, sentence, isRelease: true };
  }
  const causes = [
    `Could not find the commit of ${id} in ${clone.url}, so no clone was kept.`,
    ...claims.map(({ commit }) => `It lacks the commit ${commit.slice(0, 7)}, which that version names.`),
    !copy.commit && 'No tag or commit there has that version.',
    failure !== undefined && `The registry might have known: ${describeFailure(failure).message}`,
  ];
  throw noCommit(causes.filter(Boolean).join(' '));
}
