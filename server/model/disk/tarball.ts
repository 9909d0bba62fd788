// A bounded look at a local tarball, a piece at a time.
import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import { Parser } from 'tar/parse';
import type { Tarball } from '../host';

const PIECE_BYTES = 16 * 1024;
const MAX_UNPACKED_BYTES = 512 * 1024 * 1024;

export function readTarball(path: string): Tarball {
  const hashes = ['sha512', 'sha1'].map((algorithm) => ({ algorithm, hash: createHash(algorithm) }));
  let isPackage: boolean | undefined;
  let unpackedBytes = 0;
  const parser = new Parser({
    onReadEntry(entry) {
      unpackedBytes += entry.size;
      // Past the limit, it gets the benefit of the doubt.
      if (/^(\.\/)?[^/]+\/package\.json$/.test(entry.path) || unpackedBytes > MAX_UNPACKED_BYTES) {
        isPackage ??= true;
      }
      entry.resume();
    },
  }).on('error', () => (isPackage ??= false));

  const descriptor = openSync(path, 'r');
  try {
    for (;;) {
      const buffer = Buffer.allocUnsafe(PIECE_BYTES);
      const piece = buffer.subarray(0, readSync(descriptor, buffer));
      if (piece.length === 0) break;
      for (const { hash } of hashes) hash.update(piece);
      if (isPackage === undefined) parser.write(piece);
    }
  } finally {
    closeSync(descriptor);
  }
  if (isPackage === undefined) parser.end();
  return {
    isPackage: isPackage ?? false,
    digests: hashes.map(({ algorithm, hash }) => `${algorithm}-${hash.digest('base64')}`),
  };
}
