// Gets one package into the store, and from there into its folder. It runs on a worker thread.
import { existsSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import { isUnwritable, remove } from '../disk/move';
import { digestOf } from './chunks';
import { FILES, isIdOf, readIndex, removeEntry, scratchPath, sealEntry, type EntryIndex } from './entry';
import { fillFromEntry, type Filling } from './fill';
import { entryFor, type Hash } from './layout';
import { unpack } from './unpack';

export interface Order extends Filling {
  name: string;
  version?: string;
  /** The files are only to be read, so the store's will do, if it has them. */
  isForReading?: boolean;
}

export interface Supplied extends Pick<EntryIndex, 'id' | 'hasInstallScripts'> {
  /** Where the files are. */
  folder: string;
  hash: Hash;
}

/** Undefined when neither the store nor npm's cache has a sound copy. */
export function supplyFromDisk(order: Order, hash: Hash, npmCache: string): Supplied | undefined {
  const entry = entryFor(hash, order.umask);
  const index = readIndex(entry);
  const isRight = index && isIdOf(index.id, order);
  const supplied = isRight && withStore(order, () => deliver(entry, index, order, hash));
  if (supplied) return supplied;

  const { algorithm, hex } = hash;
  // The layout of npm's cache. Should it change, packages come through pacote instead, only more slowly.
  const cached = path.join(npmCache, 'content-v2', algorithm, hex.slice(0, 2), hex.slice(2, 4), hex.slice(4));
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
      sealEntry(scratch, entry, index);
      return deliver(entry, index, order, hash, true);
    } finally {
      remove(scratch);
    }
  });
  if (throughStore) return throughStore;
  const { id, hasInstallScripts } = unpack(tarball, order.destination, order.umask);
  return { id, hasInstallScripts, folder: order.destination, hash };
}

function deliver(
  entry: string,
  index: EntryIndex,
  order: Order,
  hash: Hash,
  isFresh?: boolean,
): Supplied | undefined {
  const { id, hasInstallScripts } = index;
  if (order.isForReading) return { id, hasInstallScripts, folder: path.join(entry, FILES), hash };
  if (fillFromEntry(entry, index, order, isFresh)) {
    return { id, hasInstallScripts, folder: order.destination, hash };
  }
  removeEntry(entry);
  return undefined;
}

/** A store that is full, read-only or being pruned is done without. The destination is then empty again. */
function withStore({ destination }: Order, use: () => Supplied | undefined): Supplied | undefined {
  let supplied: Supplied | undefined;
  try {
    supplied = use();
  } catch (error) {
    if (!isUnwritable(error)) throw error;
  }
  if (!supplied) remove(destination);
  return supplied;
}
