// A thread for file work. Its calls are synchronous, which is several times faster for small files.
import { parentPort, threadId } from 'node:worker_threads';
import { remove } from '../disk/move';
import { claim, type Batch, type Outcome, type Reply } from './batch';
import type { Hash } from './layout';
import type * as Stock from './stock';
import { supplyFromStore, type Order, type Supplied } from './supply';

/** A warm store needs neither tar nor zlib, and each thread would pay for loading them. */
// eslint-disable-next-line @typescript-eslint/no-require-imports -- a thread answers in order, so it cannot wait
const loadStock = (): typeof Stock => require('./stock') as typeof Stock;

const TASKS = {
  supplyFromDisk: (order: Order, hash: Hash, npmCache: string): Supplied | undefined =>
    supplyFromStore(order, hash) ?? loadStock().supplyFromCache(order, hash, npmCache),
  supplyFromFile: (order: Order, algorithm: string, tarball: string): Supplied =>
    loadStock().supplyFromFile(order, algorithm, tarball),
  remove,
};

export type Tasks = typeof TASKS;

/** Each message wakes the engine's thread, which then takes a core from this one. */
const REPLY_EVERY_MS = 20;

parentPort?.on('message', (batch: Batch) => {
  const replies: Reply[] = [];
  let repliedAt = Date.now();
  for (const [index, { name, parameters }] of batch.requests.entries()) {
    if (!claim(batch, index, threadId)) continue;
    replies.push([batch.first + index, attempt(name as keyof Tasks, parameters)]);
    if (Date.now() - repliedAt < REPLY_EVERY_MS) continue;
    parentPort?.postMessage(replies.splice(0));
    repliedAt = Date.now();
  }
  if (replies.length > 0) parentPort?.postMessage(replies);
});

function attempt(name: keyof Tasks, parameters: unknown[]): Outcome {
  try {
    return { result: (TASKS[name] as (...all: unknown[]) => unknown)(...parameters) };
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    return { error: { message, code } };
  }
}
