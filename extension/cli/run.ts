import { runEngine } from '../engine/client';
import type { EngineEvent, EngineRequest, OperationName, Operations } from '../engine/messages';
import { printAside, printProgress, printWarning } from './terminal';

/** Runs an engine operation in the terminal. Ctrl-C waits for it to put things back. */
export async function run<Name extends OperationName>(
  request: EngineRequest<Name>,
  onEvent?: (event: EngineEvent) => void,
): Promise<Operations[Name]['result']> {
  const cancellation = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => cancellation.abort());
  return runEngine(request, {
    signal: cancellation.signal,
    sharesTerminal: true,
    onEvent(event) {
      if (event.kind === 'progress') {
        printProgress(event.message, event.total ? ` ${event.done}/${event.total}` : '');
      } else if (event.kind === 'warning') printWarning(event.message);
      else if (event.kind === 'output') printAside(event.text);
      onEvent?.(event);
    },
  });
}
