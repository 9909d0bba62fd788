// Arborist overwrites package.json and the lock in place, one after the other, in a style of its choosing,
// and has no option to do otherwise. Its writes to them are caught here instead.
// It binds `writeFile` as it loads, so the engine's entry point imports this file before anything else.
import { promises } from 'node:fs';
import path from 'node:path';

let diversion: { files: Set<string>; texts: Map<string, string> } | undefined;

const { writeFile } = promises;
promises.writeFile = async (file, data, options) => {
  const resolved = typeof file === 'string' ? path.resolve(file) : '';
  if (diversion?.files.has(resolved) && typeof data === 'string') diversion.texts.set(resolved, data);
  else await writeFile(file, data, options);
};

/** Runs `work`, and returns what it tried to write to the given files, which stay as they are. */
export async function divertWrites<Result>(
  files: string[],
  work: () => Promise<Result>,
): Promise<{ result: Result; texts: Map<string, string> }> {
  const texts = new Map<string, string>();
  diversion = { files: new Set(files), texts };
  try {
    return { result: await work(), texts };
  } finally {
    diversion = undefined;
  }
}
