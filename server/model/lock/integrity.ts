// The hashes in a lock's `integrity`.

export interface Hash {
  /** yarn 2 and later hash an archive of their own making, which is `yarn` and the version of its format. */
  algorithm: string;
  /** In base 64. */
  digest: string;
}

const WEAKEST_FIRST = ['sha1', 'sha256', 'sha384', 'sha512'];

export function parseIntegrity(integrity = ''): Hash[] {
  return [...new Set(integrity.split(/\s+/))].flatMap((text) => {
    const [, algorithm = '', digest] = /^(sha\d+|yarn\w*)-([^?]+)/.exec(text) ?? [];
    return digest ? { algorithm, digest } : [];
  });
}

export function strongestOf(hashes: Hash[]): string | undefined {
  return WEAKEST_FIRST.findLast((name) => hashes.some(({ algorithm }) => algorithm === name));
}

/** No hash is weaker than any. */
export function isWeaker(algorithm: string | undefined, than: string | undefined): boolean {
  return WEAKEST_FIRST.indexOf(algorithm ?? '') < WEAKEST_FIRST.indexOf(than ?? '');
}
