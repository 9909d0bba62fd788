// A thread for file work.
import { parentPort, threadId } from 'node:worker_threads';
import { claim, type Batch, type Outcome, type Reply } from './batch';
import { TASKS, type Tasks } from './tasks';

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
