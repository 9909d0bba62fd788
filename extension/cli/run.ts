import { existsSync } from 'node:fs';
import type * as Engine from '../engine/main';
import type { EngineEvent, EngineRequest, OperationName, Operations } from '../engine/messages';
import { printable, printAside, printProgress, printWarning } from './terminal';

const cancellation = new AbortController();
const cancel = (): void => cancellation.abort();

/**
 * Runs an engine operation. This process has nothing else to do meanwhile, and starting a second would be
 * a third of the time of a link. Ctrl-C waits for the engine to put things back.
 */
export async function run<Name extends OperationName>(
  request: EngineRequest<Name>,
  onEvent?: (event: EngineEvent) => void,
): Promise<Operations[Name]['result']> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- a file of the build, which reading commands never load
  const { perform } = require('./engine.js') as typeof Engine;
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  const cwd = process.cwd();
  for (const signal of signals) process.on(signal, cancel);
  try {
    return await perform(request, cancellation.signal, (event) => {
      if (event.kind === 'progress') {
        printProgress(event.message, event.total ? ` ${event.done}/${event.total}` : '');
      } else if (event.kind === 'warning') printWarning(event.message);
      else if (event.kind === 'notice') printAside(`${printable(event.message)}\n`);
      onEvent?.(event);
    });
  } finally {
    for (const signal of signals) process.off(signal, cancel);
    if (existsSync(cwd)) process.chdir(cwd);
  }
}
