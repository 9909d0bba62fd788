// Gets one package from the store into its folder. It runs on a worker thread.
import path from 'node:path';
import { isUnwritable, remove } from '../disk/move';
import { FILES, isIdOf, readIndex, removeEntry, type EntryIndex } from './entry';
import { fillFromEntry, type Filling } from './fill';
import { entryFor, type Hash } from './layout';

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

/** Undefined when the store has no sound copy. */
export function supplyFromStore(order: Order, hash: Hash): Supplied | undefined {
  const entry = entryFor(hash, order.umask);
  const index = readIndex(entry);
  return index && isIdOf(index.id, order)
    ? withStore(order, () => deliver(entry, index, order, hash))
    : undefined;
}

export function deliver(entry: string, index: EntryIndex, order: Order, hash: Hash): Supplied | undefined {
  const { id, hasInstallScripts } = index;
  if (order.isForReading) return { id, hasInstallScripts, folder: path.join(entry, FILES), hash };
  if (fillFromEntry(entry, index, order)) {
    return { id, hasInstallScripts, folder: order.destination, hash };
  }
  removeEntry(entry);
  return undefined;
}

/** A store that is full, read-only or being pruned is done without. The destination is then empty again. */
export function withStore({ destination }: Order, use: () => Supplied | undefined): Supplied | undefined {
  let supplied: Supplied | undefined;
  try {
    supplied = use();
  } catch (error) {
    if (!isUnwritable(error)) throw error;
  }
  if (!supplied) remove(destination);
  return supplied;
}
