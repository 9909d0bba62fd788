import { lstatSync } from 'node:fs';
import path from 'node:path';
import { digestOf } from './chunks';
import type { EntryIndex, IndexedFile } from './entry';

/** The indexed files that are not the same in `folder`, by their contents. */
export function findChangedFiles({ files }: EntryIndex, folder: string): string[] {
  const isSame = ([relative, size, , digest]: IndexedFile): boolean => {
    const file = path.join(folder, relative);
    const stats = lstatSync(file, { throwIfNoEntry: false });
    return (
      stats !== undefined &&
      stats.isFile() &&
      stats.size === size &&
      digestOf(file, 'sha256', 'base64') === digest
    );
  };
  return files.filter((file) => !isSame(file)).map(([relative]) => relative);
}
