// A commit or a folder is built before it is packed. pacote gives that build the environment of its own process, which
// for npm holds the project's configuration. Ours is not ours to change, so pacote runs in a thread that has its own.
import path from 'node:path';
import { Worker } from 'node:worker_threads';
import { describeFailure, lastLinesOf } from '../failure';
import { EngineError } from '../messages';
import type { BuildFault, BuildOrder } from './building-worker';
import type { NpmOptions } from './configuration';
import type { Source } from './download';

const NPM_NOISE = /^(npm (warn|notice)|npm error( A complete log| path| code|$))/;

export async function extract(
  root: string,
  source: Source,
  destination: string,
  npm: NpmOptions,
): Promise<void> {
  const { name, resolved, integrity } = source;
  const { signal, scriptVariables, ...options } = npm;
  const order: BuildOrder = {
    root,
    source: { name, resolved, integrity },
    destination,
    npm: { ...options, scriptVariables: {} },
  };
  const worker = new Worker(path.join(__dirname, 'building-worker.js'), {
    workerData: order,
    env: Object.fromEntries(
      Object.entries({ ...scriptVariables, ...credentialsIn(npm) }).filter(
        ([, value]) => value !== undefined,
      ),
    ),
  });
  const stop = (): void => void worker.terminate();
  signal?.addEventListener('abort', stop);
  const fault = await new Promise<BuildFault | undefined>((resolve, reject) => {
    worker
      .on('message', resolve)
      .on('error', reject)
      .on('exit', () => resolve({ message: 'It was stopped.' }));
  }).finally(() => (signal?.removeEventListener('abort', stop), worker.terminate()));
  if (fault) throw explain(source, fault);
}

/** npm leaves these out of the environment, and then cannot build what needs the project's private registry. */
function credentialsIn(npm: NpmOptions): NodeJS.ProcessEnv {
  const scoped = Object.entries(npm).filter(
    ([key, value]) => /^(@|\/\/).*:/.test(key) && typeof value === 'string',
  );
  return Object.fromEntries(scoped.map(([key, value]) => [`npm_config_${key}`, String(value)]));
}

function explain({ name, resolved }: Source, fault: BuildFault): Error {
  const error = Object.assign(new Error(fault.message), fault);
  if (fault.message !== 'git dep preparation failed' && !fault.script) {
    const { code, message } = describeFailure(error);
    return new EngineError({
      code,
      message: [message, ...(fault.stderr ? lastLinesOf(fault) : [])].join('\n'),
    });
  }
  const withoutNoise = (text = ''): string =>
    text
      .split('\n')
      .filter((line) => !NPM_NOISE.test(line))
      .join('\n');
  const command = fault.script
    ? `its ${fault.event} script failed: ${fault.script}`
    : '"npm install" failed in its clone.';
  const output = lastLinesOf({ stdout: withoutNoise(fault.stdout), stderr: withoutNoise(fault.stderr) });
  const message = [`${name} could not be built from ${resolved}: ${command}`, ...output].join('\n').trim();
  return new EngineError({ code: 'ELIFECYCLE', message });
}
