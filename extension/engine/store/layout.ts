// Where things are in the store. docs/contributing/stored-files.md has the format.
import path from 'node:path';
import { inLockstepHome } from '../../../server/model/disk/home';
import { parseIntegrity, strongestOf } from '../../../server/model/lock/integrity';

// Files keep the modes that they were unpacked with.
const UMASK = process.umask();
const PACKAGES = storeFolder('packages');

export function storeFolder(...segments: string[]): string {
  return inLockstepHome('store', 'v1', ...segments);
}

export interface Hash {
  algorithm: string;
  hex: string;
}

/** `umask` is npm's setting. */
export function entryFor(hash: Hash, umask: number): string {
  return `${PACKAGES}${path.sep}${keyOf(hash)}-${(UMASK | umask).toString(8)}`;
}

/** Should the layout of npm's cache change, packages come through pacote instead, only more slowly. */
export function inNpmCache(npmCache: string, { algorithm, hex }: Hash): string {
  return path.join(npmCache, 'content-v2', algorithm, hex.slice(0, 2), hex.slice(2, 4), hex.slice(4));
}

/** An entry's name, less the umask. */
export function keyOf({ algorithm, hex }: Hash): string {
  return `${algorithm}-${hex.slice(0, 64)}`;
}

/** Those of the strongest algorithm in a lock's `integrity`. A tarball passes if it has any of them. */
export function hashesIn(integrity?: string): Hash[] {
  const hashes = parseIntegrity(integrity).filter(({ digest }) => /^[\w+/]{27,}=*$/.test(digest));
  const strongest = strongestOf(hashes);
  return hashes
    .filter(({ algorithm }) => algorithm === strongest)
    .map(({ algorithm, digest }) => ({ algorithm, hex: Buffer.from(digest, 'base64').toString('hex') }));
}
