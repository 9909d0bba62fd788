// Runs one operation in a process of its own, for the editor: the engine blocks its event loop, and may be killed.
import { fork } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';
import {
  CANCELLED,
  EngineError,
  type EngineEvent,
  type EngineRequest,
  type FromEngine,
  type OperationName,
  type Operations,
  type ToEngine,
} from './messages';

export interface RunOptions {
  onEvent: (event: EngineEvent) => void;
  signal?: AbortSignal;
  env?: Record<string, string>;
}

export function runEngine<Name extends OperationName>(
  request: EngineRequest<Name>,
  { onEvent, signal, env }: RunOptions,
): Promise<Operations[Name]['result']> {
  const leadsGroup = process.platform !== 'win32';
  const engine = fork(path.join(__dirname, 'engine.js'), [], {
    execArgv: [],
    detached: leadsGroup,
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    cwd: existsSync(request.root) ? request.root : undefined,
    // Electron would take an .asar file in a package for a folder.
    env: { ...process.env, ...env, ELECTRON_RUN_AS_NODE: '1', ELECTRON_NO_ASAR: '1' },
  });
  // A failed send means that the engine has ended, which is reported below.
  const send = (message: ToEngine): void => void engine.send(message, () => undefined);
  const cancel = (): void => {
    send({ kind: 'cancel' });
    try {
      if (leadsGroup && engine.pid) process.kill(-engine.pid, 'SIGINT');
    } catch {
      // It has ended already.
    }
  };
  for (const stream of [engine.stdout, engine.stderr]) {
    stream?.setEncoding('utf8').on('data', (text: string) => onEvent({ kind: 'output', text }));
  }
  send({ kind: 'request', request });
  if (signal?.aborted) cancel();
  signal?.addEventListener('abort', cancel);

  return new Promise<Operations[Name]['result']>((resolve, reject) => {
    engine.on('message', (message: FromEngine) => {
      if (message.kind === 'result') resolve(message.result as Operations[Name]['result']);
      else if (message.kind === 'failure') reject(new EngineError(message.failure));
      else onEvent(message);
    });
    engine.on('error', ({ message }) =>
      reject(
        new EngineError({
          code: 'EENGINE',
          message: `Lockstep's background process did not start: ${message}`,
        }),
      ),
    );
    // Unlike `exit`, this comes after the last message; unlike `close`, it does not wait for a script's daemon.
    engine.on('disconnect', () => {
      const stopped = {
        code: 'EENGINE',
        message:
          "Lockstep's background process stopped unexpectedly. Run the command again to finish its work.",
      };
      setImmediate(() => reject(new EngineError(signal?.aborted ? CANCELLED : stopped)));
    });
  }).finally(() => signal?.removeEventListener('abort', cancel));
}
