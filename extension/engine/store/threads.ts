// Spreads file work over the cores.
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { Worker } from 'node:worker_threads';
import type { TaskReply, TaskRequest, Tasks } from './worker';

const MAX_THREADS = Math.min(availableParallelism(), 4);
/** Enough to keep a thread busy while this one is, and too few to leave much waiting behind a large package. */
const TASKS_AHEAD = 8;

interface Task {
  request: TaskRequest;
  signal?: AbortSignal;
  answer(reply: TaskReply): void;
}

interface Thread {
  worker: Worker;
  /** A thread answers in order. */
  tasks: Task[];
}

const threads = new Set<Thread>();
const queue: Task[] = [];

/** A task that has not been handed out when `signal` aborts is refused. */
export function inThread<Name extends keyof Tasks>(
  name: Name,
  parameters: Parameters<Tasks[Name]>,
  signal?: AbortSignal,
): Promise<ReturnType<Tasks[Name]>> {
  return new Promise((resolve, reject) => {
    const answer = (reply: TaskReply): void => {
      if ('error' in reply) reject(Object.assign(new Error(), reply.error));
      else resolve(reply.result as ReturnType<Tasks[Name]>);
    };
    queue.push({ request: { name, parameters }, signal, answer });
    handOut();
  });
}

/** A thread takes a while to start, which it can spend while the work is being planned. */
export function startThreads(count = MAX_THREADS): void {
  while (threads.size < count) startThread();
}

function handOut(): void {
  for (let task; (task = queue[0]); queue.shift()) {
    if (task.signal?.aborted) {
      task.answer({ error: { message: 'Cancelled.', code: 'ECANCELED' } });
      continue;
    }
    const [idlest] = [...threads].sort((one, other) => one.tasks.length - other.tasks.length);
    const thread =
      idlest && (idlest.tasks.length === 0 || threads.size === MAX_THREADS) ? idlest : startThread();
    if (thread.tasks.length >= TASKS_AHEAD) return;
    thread.tasks.push(task);
    thread.worker.postMessage(task.request);
  }
}

function startThread(): Thread {
  const worker = new Worker(path.join(__dirname, 'store-worker.js'), {
    resourceLimits: { maxYoungGenerationSizeMb: 4 },
  });
  const thread: Thread = { worker, tasks: [] };
  threads.add(thread);
  worker.on('message', (reply: TaskReply) => {
    thread.tasks.shift()?.answer(reply);
    handOut();
  });
  worker.on('error', ({ message }) => {
    threads.delete(thread);
    for (const task of thread.tasks.splice(0)) task.answer({ error: { message } });
    handOut();
  });
  return thread;
}
