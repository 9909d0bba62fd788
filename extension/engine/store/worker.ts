// A thread for the store's file work. Its calls are synchronous, which is several times faster for small files.
import { rmSync } from 'node:fs';
import { parentPort } from 'node:worker_threads';
import { sealEntry } from './entry';
import { fillFromEntry, moveContents } from './fill';

const TASKS = {
  fillFromEntry,
  moveContents,
  sealEntry,
  remove: (folder: string): void => rmSync(folder, { recursive: true, force: true }),
};

export type Tasks = typeof TASKS;
export interface TaskRequest {
  name: keyof Tasks;
  parameters: unknown[];
}
export type TaskReply = { result: unknown } | { error: { message: string; code?: string } };

parentPort?.on('message', ({ name, parameters }: TaskRequest) => {
  try {
    parentPort?.postMessage({ result: (TASKS[name] as (...all: unknown[]) => unknown)(...parameters) });
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    parentPort?.postMessage({ error: { message, code } });
  }
});
