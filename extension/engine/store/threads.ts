// Spreads file work over the cores. Every thread is sent every task, and claims one at a time in shared memory. So none
// waits for this thread to hand it work, and no task waits behind a large package.
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { Worker } from 'node:worker_threads';
import { claim, type Batch, type Outcome, type Reply } from './batch';
import type { Tasks } from './tasks';

const MAX_THREADS = Math.min(availableParallelism(), 4);
/** So many small packages are made, or deleted, sooner than a thread has started. */
export const FEW = 8;
/** The threads begin on so many while this one is still preparing the rest. */
const BATCH_SIZE = 64;
/** Stands for this thread in a claim. */
const NO_THREAD = -1;

interface Task {
  batch: Batch;
  index: number;
  signal?: AbortSignal;
  answer(outcome: Outcome): void;
}

const threads = new Set<Worker>();
/** By number, until they are answered. */
const tasks = new Map<number, Task>();
let taskCount = 0;
let unsent: Batch | undefined;

/** A task that no thread has begun when `signal` aborts is refused. */
export function inThread<Name extends keyof Tasks>(
  name: Name,
  parameters: Parameters<Tasks[Name]>,
  signal?: AbortSignal,
): Promise<ReturnType<Tasks[Name]>> {
  return new Promise((resolve, reject) => {
    const answer = (outcome: Outcome): void => {
      if ('error' in outcome) reject(Object.assign(new Error(), outcome.error));
      else resolve(outcome.result as ReturnType<Tasks[Name]>);
    };
    const batch = (unsent ??= newBatch());
    const index = batch.requests.push({ name, parameters }) - 1;
    tasks.set(taskCount++, { batch, index, signal, answer });
    if (batch.requests.length === BATCH_SIZE) send();
  });
}

/** A thread takes a while to start, which it can spend while the work is being planned. */
export function startThreads(count = MAX_THREADS): void {
  while (threads.size < Math.min(count, MAX_THREADS)) startThread();
}

/** Ending a thread takes a while too, which it can spend while this one finishes. Later tasks start new ones. */
export function endIdleThreads(): void {
  if (tasks.size > 0) return;
  for (const thread of threads) void thread.terminate();
  threads.clear();
}

function newBatch(): Batch {
  setImmediate(send);
  const claims = new Int32Array(new SharedArrayBuffer(BATCH_SIZE * Int32Array.BYTES_PER_ELEMENT));
  return { first: taskCount, requests: [], claims };
}

function send(): void {
  if (!unsent) return;
  const { first, requests } = unsent;
  const signals = new Set(requests.map((_, index) => tasks.get(first + index)?.signal));
  for (const signal of signals) signal?.addEventListener('abort', refuseCancelled);
  if ([...signals].some((signal) => signal?.aborted)) refuseCancelled();
  startThreads(tasks.size);
  for (const thread of threads) thread.postMessage(unsent);
  unsent = undefined;
}

function refuseCancelled(): void {
  for (const [number, { batch, index, signal }] of tasks) {
    if (signal?.aborted && claim(batch, index, NO_THREAD)) {
      settle([number, { error: { message: 'Cancelled.', code: 'ECANCELED' } }]);
    }
  }
}

function settle([number, outcome]: Reply): void {
  tasks.get(number)?.answer(outcome);
  tasks.delete(number);
}

function startThread(): void {
  const thread = new Worker(path.join(__dirname, 'store-worker.js'), {
    resourceLimits: { maxYoungGenerationSizeMb: 4 },
  });
  const { threadId } = thread;
  threads.add(thread);
  thread.on('message', (replies: Reply[]) => replies.forEach(settle));
  thread.on('error', ({ message }) => {
    threads.delete(thread);
    // A task that is not claimed yet may have been sent to this thread alone.
    for (const [number, { batch, index }] of tasks) {
      const isLost = claim(batch, index, NO_THREAD) || Atomics.load(batch.claims, index) === threadId;
      if (isLost) settle([number, { error: { message } }]);
    }
  });
}
