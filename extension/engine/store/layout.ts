// Where things are in the store. docs/store.md has the format.
import path from 'node:path';
import { inLockstepHome } from '../../../server/model/disk/home';

const STRONGEST_FIRST = ['sha512', 'sha384', 'sha256', 'sha1'];
// Files keep the modes that they were unpacked with.
const UMASK = process.umask();
const PACKAGES = storeFolder('packages');

export function storeFolder(...segments: string[]): string {
  return inLockstepHome('store', 'v1', ...segments);
}

/** Undefined for an integrity that we cannot read. `umask` is npm's setting. */
export function entryFor(integrity: string, umask = 0): string | undefined {
  const key = keyOf(integrity);
  return key && `${PACKAGES}${path.sep}${key}-${(UMASK | umask).toString(8)}`;
}

/** An entry's name, less the umask. */
export function keyOf(integrity: string): string | undefined {
  const hashes = integrity.split(/\s+/).map((hash) => /^(sha\d+)-([\w+/]{27,}=*)/.exec(hash));
  for (const algorithm of STRONGEST_FIRST) {
    const digest = hashes.find((hash) => hash?.[1] === algorithm)?.[2];
    if (digest) return `${algorithm}-${Buffer.from(digest, 'base64').toString('hex').slice(0, 64)}`;
  }
  return undefined;
}
