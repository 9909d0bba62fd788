// From the word that was typed to a repository, and to the package that is wanted from it.
import path from 'node:path';
import validRange from 'semver/ranges/valid';
import { disk } from '../../../server/model/disk/disk';
import { relativePath } from '../../../server/model/host';
import { nameOfSource, sourceOf } from '../../../server/model/lock/source';
import { isPackageName, splitNameAndRange } from '../../../server/model/manifests/specifier';
import type { Member } from '../../../server/model/project/member';
import type { Project } from '../../../server/model/project/project';
import {
  isPlainRef,
  parseAddress,
  repositoryOf,
  withoutCredentials,
  type RepositoryAddress,
} from '../../../server/model/source/address';
import { isAddress } from '../../../server/model/source/is-address';
import { lockedRepositoryOf } from '../../../server/model/source/locked-repository';
import { isCommitId } from '../../../server/model/source/provenance';
import { chooseCopy, findUsedCopies, type UsedCopy } from '../../../server/model/source/used-copies';
import { vendoredIn, type Vendored } from '../../../server/model/vendor/vendored';
import { describeFailure } from '../failure';
import { EngineError, type Job } from '../messages';
import { membersNamed } from '../named-workspaces';
import type { SourceRequest } from '../source-messages';

export interface Target {
  /** Its `ref` is the request's, where that has one. */
  address: RepositoryAddress;
  /** The members whose dependencies count. */
  members: Member[];
  /** Undefined when an address was given. */
  copy?: WantedCopy;
}

export interface WantedCopy extends UsedCopy {
  /** Where in the repository the package says that it is. */
  directory?: string;
  /** The commit of a git dependency, or the one that a vendored fix starts from. */
  commit?: string;
  /** The path of a vendored fix's source diff. */
  diff?: string;
  /** The project's other versions of it, which the link must leave alone. */
  others: string[];
}

export async function findTarget(job: Job, project: Project, request: SourceRequest): Promise<Target> {
  const { target, ref, workspaces } = request;
  const members = workspaces?.length ? membersNamed(project, workspaces, project.root) : project.members;
  const { name, range } = splitNameAndRange(target);
  const isName = !isAddress(target) && isPackageName(name);
  const { address, copy }: Omit<Target, 'members'> = isName
    ? await locate(job, project, requireCopy(project, members, name, range || undefined), ref !== undefined)
    : { address: requireAddress(target) };
  const chosen = ref === undefined ? address : { urls: address.urls, name: address.name, ref };
  const written = chosen.ref ?? chosen.page;
  if (written !== undefined && !isPlainRef(written)) {
    throw noSource(`${JSON.stringify(written)} is not the name of a branch, a tag or a commit.`);
  }
  return { address: chosen, members, copy };
}

/** What a new clone has checked out, to follow "at". */
export function describeWanted({ address: { ref, page, request }, copy }: Target): string {
  return (
    request?.label ??
    ref ??
    page ??
    (copy?.diff && `the vendored fix of ${copy.name} ${copy.version}`) ??
    (copy ? `the commit of ${copy.name} ${copy.version}` : 'its default branch')
  );
}

export function noSource(message: string): EngineError {
  return new EngineError({ code: 'ENOSOURCE', message: withoutCredentials(message) });
}

/** The editor shows only the first line, and has a button for the second. */
export function noCommit(cause: string): EngineError {
  return new EngineError({
    code: 'ENOCOMMIT',
    message: `${withoutCredentials(cause)}\nName a branch, tag or commit with --ref.`,
  });
}

function requireAddress(text: string): RepositoryAddress {
  const address = parseAddress(text);
  if (address) return address;
  throw noSource(`${text} is neither a package's name nor the https or ssh address of a repository.`);
}

function requireCopy(
  project: Project,
  members: Member[],
  word: string,
  range: string | undefined,
): WantedCopy {
  if (range && !validRange(range)) throw noSource(`${JSON.stringify(range)} is not a version range.`);
  const copies = findUsedCopies(project, word, members);
  const user = members === project.members ? 'This project' : members.map(({ name }) => name).join(', ');
  if (copies.length === 0) {
    throw noSource(
      `${user} has no published package named ${word} installed. Install it first, or link its repository's address.`,
    );
  }
  const copy = chooseCopy(copies, range);
  if (!copy) {
    const choices = copies.map(({ version }) => `${word}@${version}`).join(', ');
    throw noSource(
      `${user} has ${choices}. Name the version whose source you want, or the workspace with -w.`,
    );
  }
  const others = findUsedCopies(project, copy.name).filter(
    ({ name, version }) => name === copy.name && version !== copy.version,
  );
  return { ...copy, others: others.map(({ version }) => version) };
}

/** The record is a stranger's text, as a package's `repository` is. */
function locateFix({ root }: Project, copy: WantedCopy, { file, source }: Vendored): Omit<Target, 'members'> {
  const { written, address } = repositoryOf({ repository: source?.repository });
  if (source && address && isCommitId(source.commit)) {
    const { commit, directory, diff } = source;
    return { address, copy: { ...copy, commit, directory, diff: path.join(file, '..', diff) } };
  }
  const fault =
    written && !address
      ? `gives its repository as ${JSON.stringify(written)}, which is not an https or ssh address`
      : 'does not say which repository and commit it is from';
  throw noSource(
    `${copy.name} is vendored, and ${relativePath(disk.platform, root, file)} ${fault}. If you know its repository, link that: lockstep link <address>`,
  );
}

async function locate(
  job: Job,
  project: Project,
  copy: WantedCopy,
  hasRef: boolean,
): Promise<Omit<Target, 'members'>> {
  const vendored = vendoredIn(project).find(
    ({ name, version }) => name === copy.name && version === copy.version,
  );
  if (vendored) {
    const { address, copy: fixed } = locateFix(project, copy, vendored);
    // Another commit is for seeing whether upstream has the fix.
    return { address, copy: hasRef ? { ...copy, directory: fixed?.directory } : fixed };
  }
  const locked = lockedRepositoryOf(copy.resolved);
  if (locked && !isCommitId(locked.ref)) return { address: locked, copy };
  if (locked) {
    return { address: { urls: locked.urls, name: locked.name }, copy: { ...copy, commit: locked.ref } };
  }
  const elsewhere = nameOfSource(sourceOf(copy));
  if (elsewhere && !hasRef) {
    throw noCommit(`${copy.name} comes from ${elsewhere}, so its version does not say which commit it is.`);
  }
  const id = `${copy.name} ${copy.version}`;
  const advice = 'If you know its repository, link that: lockstep link <address>';
  const manifest =
    copy.installed?.value ??
    (await (await import('./published')).fetchVersion(job, copy).catch((error: unknown) => {
      throw noSource(
        `${id} is not installed, so only the registry knows its repository. ${describeFailure(error).message}`,
      );
    }));
  const { written, address, directory } = repositoryOf(manifest);
  if (address) return { address, copy: { ...copy, directory } };
  throw noSource(
    written
      ? `${id} gives its repository as ${JSON.stringify(written)}, which is not an https or ssh address. ${advice}`
      : `${id} does not say where its source is. ${advice}`,
  );
}
