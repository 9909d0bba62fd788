// The engine as a process of its own: one request in, events and one verdict out. The CLI loads `perform` instead.
import type { EngineError, EngineRequest, FromEngine, ToEngine } from './messages';
import type { SettingNames } from './npm/setting-names';
import { perform } from './perform';

export { perform };
export const loadSettingNames = async (): Promise<SettingNames> =>
  (await import('./npm/setting-names')).settingNames;

if (require.main === module) serveParent();

function serveParent(): void {
  // It made an editor's binary act as Node for this process, and must not reach scripts.
  delete process.env.ELECTRON_RUN_AS_NODE;

  const cancellation = new AbortController();
  for (const event of ['SIGINT', 'SIGTERM', 'SIGHUP', 'disconnect']) {
    process.on(event, () => cancellation.abort());
  }
  // When whoever started us has gone, the rollback must still finish.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

  process.on('message', (message: ToEngine) => {
    if (message.kind === 'cancel') cancellation.abort();
    else void answer(message.request, cancellation.signal);
  });
}

async function answer(request: EngineRequest, signal: AbortSignal): Promise<void> {
  try {
    await send({ kind: 'result', result: await perform(request, signal, (event) => void send(event)) });
  } catch (error) {
    const { code, message, file, instead } = error as EngineError;
    await send({ kind: 'failure', failure: { code, message, file, instead } });
  }
  process.exit();
}

function send(message: FromEngine): Promise<void> {
  return new Promise((resolve) => process.send?.(message, () => resolve()));
}
