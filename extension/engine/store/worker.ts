// A thread for file work. Its calls are synchronous, which is several times faster for small files.
import { parentPort } from 'node:worker_threads';
import { remove } from '../disk/move';
import { supplyFromDisk, supplyFromFile } from './supply';

const TASKS = { supplyFromDisk, supplyFromFile, remove };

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
