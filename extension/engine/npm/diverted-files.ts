// Arborist overwrites package.json and the lock in place, one after the other, in a style of its choosing,
// and takes a lock only from the disk. It has no option to do otherwise, so its file access is caught here.
// It binds these functions as it loads, so the engine's entry point imports this file before anything else.
import { promises } from 'node:fs';
import path from 'node:path';

export interface Diversion {
  /** Writes to these do not reach the disk. */
  writes: string[];
  /** What reading these gives, by path. */
  reads: Map<string, string>;
}

let active: (Diversion & { written: Map<string, string> }) | undefined;

const pathOf = (file: unknown): string => (typeof file === 'string' ? path.resolve(file) : '');
const { readFile, writeFile } = promises;

promises.writeFile = async (file, data, options) => {
  if (active?.writes.includes(pathOf(file)) && typeof data === 'string') {
    active.written.set(pathOf(file), data);
  } else await writeFile(file, data, options);
};
promises.readFile = (async (...parameters: Parameters<typeof readFile>) =>
  active?.reads.get(pathOf(parameters[0])) ?? readFile(...parameters)) as typeof readFile;

/** Runs `work`, and returns what it tried to write to the diverted files. */
export async function divertFiles<Result>(
  diversion: Diversion,
  work: () => Promise<Result>,
): Promise<{ result: Result; texts: Map<string, string> }> {
  const written = new Map<string, string>();
  active = { ...diversion, written };
  try {
    return { result: await work(), texts: written };
  } finally {
    active = undefined;
  }
}
