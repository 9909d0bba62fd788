// Gets a tarball into the store, and from there into its folder. It runs on a worker thread.
import { existsSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import { remove } from '../disk/move';
import { digestOf } from './chunks';
import { FILES, readIndex, removeEntry, scratchPath, sealEntry } from './entry';
import { entryFor, inNpmCache, type Hash } from './layout';
import { deliver, withStore, type Order, type Supplied } from './supply';
import { unpack } from './unpack';

/** Undefined when npm's cache has no sound copy. */
export function supplyFromCache(order: Order, hash: Hash, npmCache: string): Supplied | undefined {
  const { algorithm, hex } = hash;
  const cached = inNpmCache(npmCache, hash);
  const isCached = existsSync(cached) && digestOf(cached, algorithm, 'hex') === hex;
  return isCached ? unpackAndDeliver(order, hash, cached) : undefined;
}

/** The entry is named by the file's own hash, whatever a lock says of it. */
export function supplyFromFile(order: Order, algorithm: string, tarball: string): Supplied {
  return unpackAndDeliver(order, { algorithm, hex: digestOf(tarball, algorithm, 'hex') }, tarball);
}

function unpackAndDeliver(order: Order, hash: Hash, tarball: string): Supplied {
  const entry = entryFor(hash, order.umask);
  const scratch = scratchPath(entry);
  const throughStore = withStore(order, () => {
    mkdirSync(path.dirname(scratch), { recursive: true, mode: 0o700 });
    try {
      const index = unpack(tarball, path.join(scratch, FILES), order.umask);
      // An entry that is there may be damaged, or hold another package than its hash says.
      if (existsSync(entry) && readIndex(entry)?.id !== index.id) removeEntry(entry);
      const sealed = sealEntry(scratch, entry, index);
      return sealed && deliver(entry, sealed, order, hash);
    } catch (error) {
      remove(scratch);
      throw error;
    }
  });
  if (throughStore) return throughStore;
  const { id, hasInstallScripts } = unpack(tarball, order.destination, order.umask);
  return { id, hasInstallScripts, folder: order.destination, hash };
}
