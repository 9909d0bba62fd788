// The thread that building.ts starts for one commit or folder.
import { parentPort, workerData } from 'node:worker_threads';
import type { NpmOptions } from './configuration';
import { extract, type Source } from './download';

// A thread does not inherit this from the CLI.
process.noDeprecation = true;

export interface BuildOrder {
  root: string;
  source: Source;
  destination: string;
  npm: NpmOptions;
}

export type BuildFault = { message: string } & Partial<
  Record<'code' | 'pkgid' | 'uri' | 'event' | 'script' | 'stdout' | 'stderr', string>
>;

const { root, source, destination, npm } = workerData as BuildOrder;
extract(root, source, destination, npm).then(
  () => parentPort?.postMessage(undefined),
  // An error loses its own properties on the way to another thread.
  ({ message, code, pkgid, uri, event, script, stdout, stderr }: BuildFault) =>
    parentPort?.postMessage({ message, code, pkgid, uri, event, script, stdout, stderr }),
);
