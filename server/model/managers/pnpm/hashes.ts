// The hashes that pnpm records of files and settings.
import type * as Crypto from 'node:crypto';
import type * as ObjectHasher from '@pnpm/crypto.object-hasher';
import type { TextFile } from '../../host';
import { oncePer } from '../../once-per';
import type { JsonObject } from '../../text/json';

/* eslint-disable @typescript-eslint/no-require-imports -- the model is synchronous, and few projects need these */
const loadCrypto = (): typeof Crypto => require('node:crypto') as typeof Crypto;
const loadHasher = (): typeof ObjectHasher => require('@pnpm/crypto.object-hasher') as typeof ObjectHasher;
/* eslint-enable @typescript-eslint/no-require-imports */

/** Whether a file has a recorded hash, in any of the forms that pnpm has used. */
export function hasHash(file: TextFile, recorded: string): boolean {
  return hashesOf(file).includes(recorded);
}

const hashesOf = oncePer(({ text }: TextFile): string[] => {
  const digest = (algorithm: string): Buffer =>
    loadCrypto().createHash(algorithm).update(text.replaceAll('\r\n', '\n')).digest();
  const sha256 = digest('sha256');
  const hashes = [sha256.toString('hex'), `sha256-${sha256.toString('base64')}`];
  // Up to pnpm 9. Some builds of Node have no MD5.
  return loadCrypto().getHashes().includes('md5') ? [...hashes, inBase32(digest('md5'))] : hashes;
});

function inBase32(bytes: Buffer): string {
  const bits = [...bytes].map((byte) => byte.toString(2).padStart(8, '0')).join('');
  return bits.replace(/.{1,5}/g, (group) =>
    'abcdefghijklmnopqrstuvwxyz234567'.charAt(Number.parseInt(group.padEnd(5, '0'), 2)),
  );
}

/** As pnpm 10 and later have it. */
export const checksumOfExtensions = oncePer((extensions: JsonObject): string | undefined =>
  loadHasher().hashObjectNullableWithPrefix(extensions),
);
