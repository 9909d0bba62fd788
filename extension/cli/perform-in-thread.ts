// Arborist makes much short-lived garbage, for which V8 sets 32 MB aside. Only a thread can be given less, so an
// operation that resolves runs in one. Starting it takes about 30 ms, which shorter operations are spared.
import path from 'node:path';
import { SHARE_ENV, Worker } from 'node:worker_threads';
import { EngineError, type FromEngine, type ToEngine } from '../engine/messages';
import type { perform } from '../engine/perform';

export const performInThread: typeof perform = (request, signal, onEvent) => {
  const thread = new Worker(path.join(__dirname, 'engine-thread.js'), {
    // On Windows, a copy would tell `Path` from `PATH`.
    env: SHARE_ENV,
    resourceLimits: { maxYoungGenerationSizeMb: 6 },
  });
  const send = (message: ToEngine): void => thread.postMessage(message);
  const cancel = (): void => send({ kind: 'cancel' });
  send({ kind: 'request', request });
  if (signal.aborted) cancel();
  signal.addEventListener('abort', cancel);

  let verdict: Extract<FromEngine, { kind: 'result' | 'failure' }> | undefined;
  thread.on('message', (message: FromEngine) => {
    if (message.kind === 'result' || message.kind === 'failure') verdict = message;
    else onEvent(message);
  });
  return new Promise((resolve, reject) => {
    thread.on('error', reject);
    // The thread saves its compiled code as it ends.
    thread.on('exit', () => {
      signal.removeEventListener('abort', cancel);
      if (verdict?.kind === 'result') resolve(verdict.result as never);
      else reject(new EngineError(verdict?.failure ?? STOPPED));
    });
  });
};

const STOPPED = {
  code: 'EENGINE',
  message: 'Lockstep stopped unexpectedly. Run the command again to finish its work.',
};
