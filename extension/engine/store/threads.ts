// Spreads the store's file work over the cores.
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { Worker } from 'node:worker_threads';
import type { TaskReply, TaskRequest, Tasks } from './worker';

const MAX_THREADS = Math.min(availableParallelism(), 4);

interface Thread {
  worker: Worker;
  /** A thread answers in order. */
  waiting: ((reply: TaskReply) => void)[];
}

const threads = new Set<Thread>();

export function inThread<Name extends keyof Tasks>(
  name: Name,
  ...parameters: Parameters<Tasks[Name]>
): Promise<ReturnType<Tasks[Name]>> {
  const [idlest] = [...threads].sort((one, other) => one.waiting.length - other.waiting.length);
  const thread =
    idlest && (idlest.waiting.length === 0 || threads.size === MAX_THREADS) ? idlest : startThread();
  thread.worker.postMessage({ name, parameters } satisfies TaskRequest);
  return new Promise((resolve, reject) => {
    thread.waiting.push((reply) => {
      if ('error' in reply) reject(Object.assign(new Error(), reply.error));
      else resolve(reply.result as ReturnType<Tasks[Name]>);
    });
  });
}

function startThread(): Thread {
  const worker = new Worker(path.join(__dirname, 'store-worker.js'), {
    resourceLimits: { maxYoungGenerationSizeMb: 2 },
  });
  const thread: Thread = { worker, waiting: [] };
  threads.add(thread);
  worker.on('message', (reply: TaskReply) => thread.waiting.shift()?.(reply));
  worker.on('error', ({ message }) => {
    threads.delete(thread);
    for (const answer of thread.waiting.splice(0)) answer({ error: { message } });
  });
  return thread;
}
