// The engine's process: one request in, events and one verdict out.
import './npm/diverted-files';
import { setMaxListeners } from 'node:events';
import { redactLog } from '@npmcli/redact';
import { describeFailure } from './failure';
import {
  CANCELLED,
  type EngineEvent,
  type EngineRequest,
  type FromEngine,
  type Job,
  type OperationName,
  type Operations,
  type ToEngine,
} from './messages';

type Handlers = {
  [Name in OperationName]: (
    job: Job,
    params: Operations[Name]['params'],
  ) => Promise<Operations[Name]['result']>;
};

// Loaded on demand, so that linking does not wait for Arborist.
const HANDLERS: Handlers = {
  install: async (job, params) => (await import('./install')).install(job, params),
  approveScripts: async (job, params) => (await import('./approve-scripts')).approveScripts(job, params),
  link: async (job, params) => (await import('./links/link')).link(job, params),
  unlink: async (job, params) => (await import('./links/unlink')).unlink(job, params),
  restoreLinks: async (job, params) => (await import('./links/restore')).restoreLinks(job, params),
  watchLinks: async (job) => (await import('./links/watch')).watchLinks(job),
  register: async (job, params) => (await import('./links/register')).register(job, params),
  installThere: async (job, params) =>
    (await import('./folder-dependencies')).installThere(job, params.folder),
  installGlobally: async (job, params) => (await import('./global')).installGlobally(job, params),
  init: async (job) => (await import('./make-lock')).init(job),
  shrinkwrap: async (job) => (await import('./make-lock')).shrinkwrap(job),
  snapshot: async (job, params) => (await import('./snapshot')).snapshot(job, params),
  pack: async (job, params) => (await import('./pack')).pack(job, params),
  publish: async (job, params) => (await import('./pack')).publish(job, params),
  compareWithPristine: async (job, params) =>
    (await import('./pristine')).compareWithPristine(job, params.location),
  storeStatus: async () => (await import('./store/maintenance')).storeStatus(),
  verifyStore: async (job) => (await import('./store/maintenance')).verifyStore(job),
  pruneStore: async () => (await import('./store/maintenance')).pruneStore(),
  fix: async (job) => (await import('./fix')).fix(job),
  lookUpVersions: async (job, params) =>
    (await import('./look-up-versions')).lookUpVersions(job, params.queries),
};

// It made an editor's binary act as Node for this process, and must not reach scripts.
delete process.env.ELECTRON_RUN_AS_NODE;

const cancellation = new AbortController();
// Every open request listens to it.
setMaxListeners(0, cancellation.signal);
for (const event of ['SIGINT', 'SIGTERM', 'SIGHUP', 'disconnect']) {
  process.on(event, () => cancellation.abort());
}
// When whoever started us has gone, the rollback must still finish.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

process.on('message', (message: ToEngine) => {
  if (message.kind === 'cancel') cancellation.abort();
  else void run(message.request);
});

async function run<Name extends OperationName>({
  operation,
  root,
  params,
}: EngineRequest<Name>): Promise<void> {
  const { signal } = cancellation;
  const emit = (event: EngineEvent): void =>
    void send(event.kind === 'warning' ? { ...event, message: redactLog(event.message) } : event);
  try {
    await send({ kind: 'result', result: await HANDLERS[operation]({ root, signal, emit }, params) });
  } catch (error) {
    await send({
      kind: 'failure',
      failure: signal.aborted ? CANCELLED : describeFailure(error),
    });
  }
  process.exit();
}

function send(message: FromEngine): Promise<void> {
  return new Promise((resolve) => process.send?.(message, () => resolve()));
}
