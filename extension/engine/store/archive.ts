// Reads a tarball's entries, one after the other, in bounded memory.
import { readFileSync, statSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { Parser } from 'tar/parse';
import type { ReadEntry } from 'tar/read-entry';
import { forEachChunk } from './chunks';

/** A tarball that unpacks to no more than this is inflated in one call, which is faster. Any other is streamed. */
const MAX_WHOLE_BYTES = 8 * 1024 * 1024;
/** Deflate can make a thousand times as much of a chunk. */
const CHUNK_BYTES = 32 * 1024;
const MAX_EXPANSION = 1000;

/** `accept` has to take each entry's data, or call its `resume`. */
export function readArchive(file: string, accept: (entry: ReadEntry) => void): void {
  let fault: unknown;
  const parser = new Parser({
    maxDecompressionRatio: MAX_EXPANSION,
    onReadEntry: accept,
    // npm passes over an entry that it cannot read, as some published tarballs need.
    onwarn(code, message) {
      if (code !== 'TAR_ENTRY_INVALID') fault ??= badArchive(String(message));
    },
  });
  parser.on('error', (error: Error) => (fault ??= 'syscall' in error ? error : badArchive(error.message)));

  const whole = inflateIfSmall(file);
  if (whole) parser.write(whole);
  else forEachChunk(file, CHUNK_BYTES, (chunk) => void (fault ?? parser.write(chunk)));
  parser.end();
  if (fault) throw fault as Error;
}

export function badArchive(cause: string): Error {
  return Object.assign(new Error(cause), { code: 'EBADTARBALL' });
}

/** Undefined also for whatever is not plain gzip, which the parser knows how to treat. */
function inflateIfSmall(file: string): Buffer | undefined {
  const { size } = statSync(file);
  if (size < 4 || size > MAX_WHOLE_BYTES) return undefined;
  const packed = readFileSync(file);
  // Gzip ends with the size that it claims to unpack to.
  const claimed = packed.readUInt32LE(packed.length - 4);
  if (claimed > Math.min(MAX_WHOLE_BYTES, size * MAX_EXPANSION)) return undefined;
  try {
    return gunzipSync(packed, { maxOutputLength: claimed, chunkSize: Math.max(claimed + 1, 64) });
  } catch {
    return undefined;
  }
}
