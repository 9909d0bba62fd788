// Arborist unpacks every package through one call, `pacote.extract`. This is the seam where the store takes over.
// The store's tests fail if an upgrade moves it.
import { existsSync, rmSync } from 'node:fs';
import path from 'node:path';
import type { Node } from '@npmcli/arborist';
import pLimit from 'p-limit';
import pacote from 'pacote';
import { makePrivateFolder } from '../disk/state-file';
import { FILES, scratchPath } from '../store/entry';
import { entryFor } from '../store/layout';
import { takeStaged } from '../store/staging';
import { inThread } from '../store/threads';
import type { NpmOptions } from './configuration';

const { extract } = pacote;
// Arborist starts them all together, and each holds buffers. npm opens 15 connections, so more would only wait.
const fewAtOnce = pLimit(16);
/** By entry. A lock often has one package in several places. */
const additions = new Map<string, Promise<void>>();

export function unpackThroughStore(): void {
  pacote.extract = async (specifier, destination, options) => {
    const entry = entryOf(specifier, options.integrity, options);
    const fill = async (into: string): Promise<boolean> => {
      if (!existsSync(into)) await addToStore(into, specifier, options);
      return inThread('fillFromEntry', into, destination, options.usesHardLinks === true);
    };
    if (!entry || !(await fill(entry).catch(ignoreStoreFault))) {
      await extract(specifier, destination, options);
    }
  };
}

/** False when the store lacks it. Arborist would take longer to prepare its call than the store takes to answer. */
export async function fillFromStore(node: Node, options: NpmOptions): Promise<boolean> {
  const specifier = node.resolved ?? `${node.name}@${node.version}`;
  // For these, Arborist does more than unpack.
  const isSpecial = node.isLink || options.global || options.installStrategy === 'linked';
  const entry = !isSpecial && entryOf(specifier, node.integrity, options);
  if (!entry) return false;
  const fill = async (): Promise<boolean> =>
    (await takeStaged(entry, node.path)) ||
    inThread('fillFromEntry', entry, node.path, options.usesHardLinks === true);
  return fill().catch(ignoreStoreFault);
}

/** pacote checks the integrity as it unpacks. */
export function addToStore(entry: string, specifier: string, options: NpmOptions): Promise<void> {
  const add = async (): Promise<void> => {
    const scratch = scratchPath(entry);
    makePrivateFolder(path.dirname(scratch));
    try {
      await fewAtOnce(() => extract(specifier, path.join(scratch, FILES), options));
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

/** For a registry's package or a remote tarball, where npm's settings forbid neither. A commit has no fixed bytes. */
function entryOf(specifier: string, integrity: unknown, options: NpmOptions): string | undefined {
  const { allowRemote = 'all', allowRegistry = 'all' } = options;
  const isAllowed = /^(@?[^@]+@)?https?:/.test(specifier)
    ? allowRemote === 'all'
    : allowRegistry === 'all' && /^@?[^@]+@v?\d[^:/]*$/.test(specifier);
  return isAllowed && typeof integrity === 'string'
    ? entryFor(integrity, Number(options.umask ?? 0))
    : undefined;
}

/** A store that is full, read-only or being pruned is no reason to fail. A download that fails is. */
function ignoreStoreFault(error: NodeJS.ErrnoException): false {
  if (/^E(ACCES|PERM|ROFS|NOSPC|DQUOT|EXIST|NOENT|NOTDIR)$/.test(String(error.code))) return false;
  throw error;
}
