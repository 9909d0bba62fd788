// Arborist unpacks every package through one call, `pacote.extract`. This is the seam where the store takes over.
// The store's tests fail if an upgrade moves it.
import { rmSync } from 'node:fs';
import path from 'node:path';
import pacote from 'pacote';
import { disk } from '../../../server/model/disk';
import { makePrivateFolder } from '../state-file';
import { FILES, scratchPath } from '../store/entry';
import { entryFor } from '../store/layout';
import { inThread } from '../store/threads';
import type { NpmOptions } from './configuration';

const { extract } = pacote;
/** By entry. A lock often has one package in several places. */
const additions = new Map<string, Promise<void>>();

export function unpackThroughStore(): void {
  pacote.extract = async (specifier, destination, options) => {
    const entry =
      isStorable(specifier, options) && entryFor(String(options.integrity), Number(options.umask ?? 0));
    // pacote knows what to keep of a folder that is in use.
    const isEmpty = (): boolean => disk.files.names(destination).every((name) => name === 'node_modules');
    if (!entry || !isEmpty()) return extract(specifier, destination, options);

    const fill = (): Promise<boolean> =>
      inThread('fillFromEntry', entry, destination, options.usesHardLinks === true);
    try {
      if (await fill()) return;
      await addToStore(entry, specifier, options);
      if (await fill()) return;
    } catch (error) {
      // A store that is full, read-only or being pruned is no reason to fail. A download that fails is.
      if (
        !/^E(ACCES|PERM|ROFS|NOSPC|DQUOT|EXIST|NOENT|NOTDIR)$/.test(
          String((error as NodeJS.ErrnoException).code),
        )
      )
        throw error;
    }
    return extract(specifier, destination, options);
  };
}

/** pacote checks the integrity as it unpacks. */
export function addToStore(entry: string, specifier: string, options: NpmOptions): Promise<void> {
  const add = async (): Promise<void> => {
    const scratch = scratchPath(entry);
    makePrivateFolder(path.dirname(scratch));
    try {
      await extract(specifier, path.join(scratch, FILES), options);
      await inThread('sealEntry', scratch, entry);
    } finally {
      additions.delete(entry);
      rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
    }
  };
  const adding = additions.get(entry) ?? add();
  additions.set(entry, adding);
  return adding;
}

/** A registry's package or a remote tarball, where npm's settings forbid neither. A commit has no fixed bytes. */
function isStorable(
  specifier: string,
  { integrity, allowRemote = 'all', allowRegistry = 'all' }: NpmOptions,
): boolean {
  const isRemote = /^(@?[^@]+@)?https?:/.test(specifier);
  const isVersion = /^@?[^@]+@v?\d[^:/]*$/.test(specifier);
  return (
    Boolean(integrity) && ((isRemote && allowRemote === 'all') || (isVersion && allowRegistry === 'all'))
  );
}
