// The engine as a process or a thread of its own: one request in, events and one verdict out. For most commands the CLI
// calls `perform` instead.
import type { MessagePort } from 'node:worker_threads';
import type { EngineError, FromEngine, ToEngine } from './messages';
import { perform } from './perform';

export { perform };

const cancellation = new AbortController();

if (require.main === module) serveParent();

function serveParent(): void {
  // It made an editor's binary act as Node for this process, and must not reach scripts.
  delete process.env.ELECTRON_RUN_AS_NODE;

  for (const event of ['SIGINT', 'SIGTERM', 'SIGHUP', 'disconnect']) {
    process.on(event, () => cancellation.abort());
  }
  // When whoever started us has gone, the rollback must still finish.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

  const send = (message: FromEngine): Promise<void> =>
    new Promise((resolve) => process.send?.(message, () => resolve()));
  process.on('message', (message: ToEngine) => void obey(message, send));
}

export function servePort(port: MessagePort): void {
  port.on('message', (message: ToEngine) => void obey(message, (reply) => port.postMessage(reply)));
}

async function obey(message: ToEngine, send: (message: FromEngine) => void | Promise<void>): Promise<void> {
  if (message.kind === 'cancel') return cancellation.abort();
  try {
    const result = await perform(message.request, cancellation.signal, (event) => void send(event));
    await send({ kind: 'result', result });
  } catch (error) {
    const { code, message, file, instead } = error as EngineError;
    await send({ kind: 'failure', failure: { code, message, file, instead } });
  }
  // In a thread, this ends only the thread.
  process.exit();
}
