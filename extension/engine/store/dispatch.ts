// Decides where a package is unpacked or copied. Starting a thread takes more time and memory than a small package does.
// A large one always gets a thread, or it would keep the engine from renewing the project lock.
import { statSync } from 'node:fs';
import { readIndex } from './entry';
import { entryFor, inNpmCache, type Hash } from './layout';
import type { Order, Supplied } from './supply';
import { TASKS } from './tasks';
import { hasThreads, inThread } from './threads';

const SMALL = { files: 200, bytes: 1024 * 1024, tarballBytes: 128 * 1024 };

/** Undefined when neither the store nor npm's cache has a sound copy. */
export async function supplyFromDisk(
  order: Order,
  hash: Hash,
  npmCache: string,
  signal: AbortSignal,
): Promise<Supplied | undefined> {
  return hasThreads() || !isSmallOnDisk(order, hash, npmCache)
    ? inThread('supplyFromDisk', [order, hash, npmCache], signal)
    : TASKS.supplyFromDisk(order, hash, npmCache);
}

export async function supplyFromFile(
  order: Order,
  algorithm: string,
  tarball: string,
  signal: AbortSignal,
): Promise<Supplied> {
  return hasThreads() || !isSmallTarball(tarball)
    ? inThread('supplyFromFile', [order, algorithm, tarball], signal)
    : TASKS.supplyFromFile(order, algorithm, tarball);
}

function isSmallOnDisk({ umask }: Order, hash: Hash, npmCache: string): boolean {
  const files = readIndex(entryFor(hash, umask))?.files;
  if (!files) return isSmallTarball(inNpmCache(npmCache, hash));
  return files.length <= SMALL.files && files.reduce((sum, [, size]) => sum + size, 0) <= SMALL.bytes;
}

/** One that cannot be read is no work either. */
function isSmallTarball(file: string): boolean {
  try {
    return statSync(file).size <= SMALL.tarballBytes;
  } catch {
    return true;
  }
}
