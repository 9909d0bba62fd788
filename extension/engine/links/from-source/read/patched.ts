// The source that a vendored tarball was built from: a commit's files, with the fix's diff applied in memory.
import { applyPatch, parsePatch } from 'diff';
import type { Files } from '../files';

/** A binary file, or one that the diff does not fit, is taken from the working tree. */
export function withDiff(released: Files, diff: Buffer, working: Files): Files {
  const changed = new Map<string, Buffer | undefined>();
  for (const patch of parsePatch(diff.toString())) {
    const file = (patch.isDelete ? patch.oldFileName : patch.newFileName)?.replace(/^[ab]\//, '') ?? '';
    const text =
      !patch.isBinary && applyPatch(released.has(file) ? released.read(file).toString() : '', patch);
    const now = (): Buffer | undefined => (working.has(file) ? working.read(file) : undefined);
    changed.set(file, patch.isDelete ? undefined : text === false ? now() : Buffer.from(text));
  }
  const has = (file: string): boolean => (changed.has(file) ? !!changed.get(file) : released.has(file));
  return {
    names: () =>
      [...new Set([...released.names(), ...changed.keys()])].filter(
        (file) => !changed.has(file) || has(file),
      ),
    has,
    read: (file) => changed.get(file) ?? released.read(file),
  };
}
