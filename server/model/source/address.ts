// Reads a repository's address. It may be a stranger's text, so only https and ssh addresses come out.
import hostedGitInfo from 'hosted-git-info';
import { asObject, asString, type JsonObject } from '../text/json';
import { decodeEscapes } from '../text/percent-escapes';

export interface RepositoryAddress {
  /** To be tried in this order. */
  urls: [string, ...string[]];
  /** Fit for a folder's name. */
  name: string;
  /** What follows `#`. */
  ref?: string;
  /** What follows `/tree/` in a page's address: a ref, perhaps followed by a folder. */
  page?: string;
  /** A pull or merge request, and where its host keeps its newest commit. */
  request?: { label: string; ref: string };
}

const PAGE = /^(https?:\/\/[^/]+\/[^/]+\/.+?)\/(?:-\/)?(?:tree|blob|commit|releases\/tag)\/(.+)$/;
const REQUEST =
  /^(https?:\/\/[^/]+\/[^/]+\/.+?)\/(?:-\/)?(pulls?|merge_requests|pull-requests)\/(\d+)(?:\/.*)?$/;
const SCP_FORM = /^(\w[\w.-]*@[a-z\d][a-z\d.-]*):(?!\d+\/)([\w~/][\w.~/+-]*)$/i;

/** Undefined for anything else, such as a path or one of git's helper programs. */
export function parseAddress(text: string): RepositoryAddress | undefined {
  const [, written = '', fragment] = /^([^#]*)(?:#(.*))?$/s.exec(text.trim()) ?? [];
  if (/[\s\p{Cc}\\]|^-/u.test(written)) return undefined;
  const plain = written.replace(/^git\+/, '').replace(/\/*(\?.*)?$/, '');
  const [, ofRequest, kind, number] = REQUEST.exec(plain) ?? [];
  const [, ofPage, page] = (!ofRequest && PAGE.exec(plain)) || [];
  const urls = urlsOf(ofRequest ?? ofPage ?? plain);
  // A leading dot would let a package choose a folder such as .ssh.
  const name = urls?.[0]
    .replace(/\.git$/, '')
    .replace(/^.*[/:]/, '')
    .replace(/[^\w.-]/g, '-')
    .replace(/^[.-]+/, '');
  if (!urls || !name) return undefined;
  if (kind && number) return { urls, name, request: requestOf(kind, number) };
  if (page) return { urls, name, page: decodeEscapes(page) };
  return { urls, name, ...(fragment && { ref: decodeEscapes(fragment) }) };
}

/** Where a package.json says that its source is. `written` is for the error when that is no usable address. */
export function repositoryOf({ repository }: JsonObject): {
  written?: string;
  address?: RepositoryAddress;
  directory?: string;
} {
  const field: unknown = Array.isArray(repository) ? repository[0] : repository;
  const written = asString(field) ?? asString(asObject(field).url);
  const parsed = written === undefined ? undefined : parseAddress(written);
  const directory = asString(asObject(field).directory) ?? parsed?.page?.replace(/^[^/]*/, '');
  return {
    written,
    // A branch that is named there says nothing of this version.
    address: parsed && { urls: parsed.urls, name: parsed.name },
    directory: directory?.replace(/^\.?\/+|^\.$|\/+$/g, ''),
  };
}

/** The same for every spelling of one repository's address. */
export function identityOf(url: string): string {
  return (parseAddress(url)?.urls[0] ?? url)
    .replace(/^[a-z+]+:\/\/(?:[^/]*@)?([^/:]*)(?::\d+)?|^[^/@]*@([^/:]*):\/?/i, '$1$2/')
    .replace(/\/+/g, '/')
    .replace(/(\.git)?\/?$/, '')
    .toLowerCase();
}

/** A token may stand in an address as its user name, so all that comes before the host goes. */
export function withoutCredentials(text: string): string {
  return text.replace(/(:\/\/)(?!git@)[^\s/]*@/g, '$1');
}

/** Whether git can only take this for a branch, a tag or a commit: not for an option, a range or a refspec. */
export function isPlainRef(ref: string): boolean {
  return /^(?![-+/])[^\s\p{Cc}~^:?*[\\]+$/u.test(ref) && !/\.\.|@\{/.test(ref);
}

function urlsOf(address: string): RepositoryAddress['urls'] | undefined {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  const isWeb = url?.protocol === 'https:';
  const hosted = isWeb && url.port ? undefined : hostedGitInfo.fromUrl(address);
  if (hosted) {
    const https = hosted.https({ noCommittish: true, noGitPlus: true });
    const ssh = hosted.ssh({ noCommittish: true });
    if (!URL.canParse(https) || !SCP_FORM.test(ssh) || /\/\.\.?(\/|$)/.test(https)) return undefined;
    return [isWeb ? https : https.replace(/\/\/[^/]*@/, '//'), ssh];
  }
  const scp = address.replace(/^ssh:\/\//, '');
  if (SCP_FORM.test(scp)) return [scp];
  if (!url || !/^[a-z\d[]/i.test(url.hostname) || url.pathname.length < 2) return undefined;
  if (isWeb) return [url.href];
  if (url.protocol === 'ssh:') return /^(\w[\w.-]*)?$/.test(url.username) ? [url.href] : undefined;
  // Old packages name these protocols, which anyone on the way can tamper with, and most such hosts have https by now.
  return /^(git|http):$/.test(url.protocol) && !url.port ? [`https://${url.host}${url.pathname}`] : undefined;
}

function requestOf(kind: string, number: string): RepositoryAddress['request'] {
  if (kind === 'merge_requests') {
    return { label: `merge request ${number}`, ref: `refs/merge-requests/${number}/head` };
  }
  const ref = kind === 'pull-requests' ? `refs/pull-requests/${number}/from` : `refs/pull/${number}/head`;
  return { label: `pull request ${number}`, ref };
}
