// Reads a file of any size in bounded memory.
import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';

/** Each chunk is a buffer of its own, so the caller may keep it. */
export function forEachChunk(file: string, bytes: number, use: (chunk: Buffer) => void): void {
  const descriptor = openSync(file, 'r');
  try {
    for (;;) {
      const chunk = Buffer.allocUnsafe(bytes);
      const length = readSync(descriptor, chunk);
      if (length === 0) return;
      use(chunk.subarray(0, length));
    }
  } finally {
    closeSync(descriptor);
  }
}

export function digestOf(file: string, algorithm: string, encoding: 'hex' | 'base64'): string {
  const hash = createHash(algorithm);
  forEachChunk(file, 64 * 1024, (chunk) => hash.update(chunk));
  return hash.digest(encoding);
}
