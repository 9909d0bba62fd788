// The file work that a thread can be given. Its calls are synchronous, which is several times faster for small files.
import { remove } from '../disk/move';
import type { Hash } from './layout';
import type * as Stock from './stock';
import { supplyFromStore, type Order, type Supplied } from './supply';

/** A warm store needs neither tar nor zlib, and each thread would pay for loading them. */
// eslint-disable-next-line @typescript-eslint/no-require-imports -- a thread answers in order, so it cannot wait
const loadStock = (): typeof Stock => require('./stock') as typeof Stock;

export const TASKS = {
  supplyFromDisk: (order: Order, hash: Hash, npmCache: string): Supplied | undefined =>
    supplyFromStore(order, hash) ?? loadStock().supplyFromCache(order, hash, npmCache),
  supplyFromFile: (order: Order, algorithm: string, tarball: string): Supplied =>
    loadStock().supplyFromFile(order, algorithm, tarball),
  remove,
};

export type Tasks = typeof TASKS;
