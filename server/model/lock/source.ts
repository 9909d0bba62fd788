// A package is its source, and not only its version. This is the one notion of where an entry comes from and how well
// it is pinned, for `check`, `check --installed`, `changes` and the engine.
import { parseSpecifier } from '../manifests/specifier';
import { isWeaker, parseIntegrity, strongestOf, type Hash } from './integrity';
import type { Patch } from './patch';
import { labelOf } from './registry-address';

/** What a lock, or npm's index of node_modules, records of where a package came from. */
export interface Origin {
  resolved?: string;
  integrity?: string;
  /** Applied after the download, so `comparePatches` judges it and `compareOrigins` does not. */
  patch?: Patch;
}

export type Source =
  /** A lock may leave the address out. */
  | { kind: 'registry'; address?: string }
  /** A tarball anywhere else on the web. */
  | { kind: 'address'; address: string }
  /** The repository is without its password. */
  | { kind: 'git'; repository: string; reference?: string }
  | { kind: 'local'; specifier: string };

/** Parsing an address is slow, and nearly all have this form. */
const PLAIN_ADDRESS = /^https?:\/\/[\w.-]+(:\d+)?\/(@[\w-][\w.-]*\/)?[\w-][\w.-]*\/-\/[\w.+-]+\.tgz$/;

export function sourceOf({ resolved }: Origin): Source {
  if (!resolved) return { kind: 'registry' };
  if (PLAIN_ADDRESS.test(resolved)) return { kind: 'registry', address: resolved };
  const specifier = parseSpecifier('any', resolved);
  if (specifier.kind === 'git') {
    const repository = specifier.repository.replace(/\/\/[^/]*@/, '//');
    return { kind: 'git', repository, reference: specifier.reference };
  }
  if (resolved.startsWith('file:')) return { kind: 'local', specifier: resolved };
  return { kind: labelOf(resolved) ? 'registry' : 'address', address: resolved };
}

export function isFromRegistry(origin: Origin): boolean {
  return sourceOf(origin).kind === 'registry';
}

/** For messages, and to tell sources apart. Undefined for a registry, whose mirrors are all one source. */
export function nameOfSource(source: Source): string | undefined {
  switch (source.kind) {
    case 'registry':
      return undefined;
    case 'address':
      return source.address.replace(/\/\/[^/]*@/, '//');
    case 'git':
      return source.repository + (source.reference ? `#${source.reference}` : '');
    case 'local':
      return source.specifier;
  }
}

/** Whether two records of one name and version stand for the same files. Hashes of two algorithms leave that unknown. */
export function compareOrigins(one: Origin, other: Origin): 'same' | 'other' | 'unknown' {
  if (one.resolved === other.resolved && one.integrity === other.integrity) return 'same';
  const [ours, theirs] = [hashesOf(one), hashesOf(other)];
  const comparable = ours.filter(({ algorithm }) => theirs.some((hash) => hash.algorithm === algorithm));
  const algorithm = strongestOf(comparable) ?? comparable[0]?.algorithm;
  if (algorithm) {
    const isShared = ({ digest }: Hash): boolean => theirs.some((hash) => hash.digest === digest);
    return comparable.some((hash) => hash.algorithm === algorithm && isShared(hash)) ? 'same' : 'other';
  }
  if (nameOfSource(sourceOf(one)) !== nameOfSource(sourceOf(other))) return 'other';
  const [before, after] = [one, other].map(({ resolved }) => resolved && labelOf(resolved)?.stem);
  if (before && after && before !== after) return 'other';
  return ours.length > 0 && theirs.length > 0 ? 'unknown' : 'same';
}

/** How `after` checks less of what is downloaded than `before` did, in a few words each. */
export function findWeakerPins(before: Origin, after: Origin): string[] {
  const [was, now] = [sourceOf(before), sourceOf(after)];
  const [wasHash, nowHash] = [before, after].map((origin) => strongestOf(hashesOf(origin)));
  const isCommit = (source: Source): boolean =>
    source.kind === 'git' && /^[\da-f]{40,}$/i.test(source.reference ?? '');
  const plainProtocol = /^(?:git\+)?(http|git):/.exec(after.resolved ?? '')?.[1];
  const wasEncrypted = !/^(git\+)?(http|git):/.test(before.resolved ?? '');
  return [
    plainProtocol && wasEncrypted && `${plainProtocol} is not encrypted`,
    now.kind !== 'git' && isWeaker(nowHash, wasHash) && `${nowHash ?? 'no integrity'} instead of ${wasHash}`,
    now.kind === 'git' && !isCommit(now) && (was.kind !== 'git' || isCommit(was)) && 'no commit',
  ].filter((words) => typeof words === 'string');
}

/** A commit is packed anew each time, so npm ignores its integrity. */
function hashesOf({ resolved, integrity }: Origin): Hash[] {
  return resolved?.startsWith('git') ? [] : parseIntegrity(integrity);
}
