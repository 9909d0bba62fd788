// Gets packages through pacote, which knows npm's cache, credentials, proxies and git.
import { createWriteStream } from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import Arborist, { type Options } from '@npmcli/arborist';
import pacote, { type FetchedManifest } from 'pacote';
import { onConfiguredRegistry } from '../../../server/model/lock/registry-address';
import { asString } from '../../../server/model/text/json';
import { hasCode, remove } from '../disk/move';
import type { NpmOptions } from './configuration';

/** Where a locked package comes from. */
export interface Source {
  name: string;
  version?: string;
  /** A `file:` path starts from the project's root. Without it, the registry is asked for the version. */
  resolved?: string;
  integrity?: string;
}

/** Streams a tarball into a file. pacote checks its integrity, and starts again if a first try is corrupt. */
export async function download(source: Source, file: string, npm: NpmOptions): Promise<void> {
  const save = async (stream: NodeJS.ReadableStream): Promise<void> => {
    // A connection that is given up on can fail more than once.
    stream.on('error', () => undefined);
    await pipeline(stream, createWriteStream(file, { mode: 0o600 }));
  };
  const address =
    source.resolved && onConfiguredRegistry(source.resolved, npm.registry, asString(npm.replaceRegistryHost));
  const through = (cache: string): Promise<void> =>
    pacote.tarball.stream(`${source.name}@${address ?? source.version}`, save, {
      ...npm,
      cache,
      integrity: source.integrity,
    });
  await through(npm.cache).catch((error: unknown) => {
    if (!hasCode(error, /^E(NOSPC|DQUOT)$/)) throw error;
    // The disk that has filled up may be that of npm's cache alone.
    return through(`${file}.cache`).finally(() => remove(`${file}.cache`));
  });
}

/** For a commit, a local tarball or a folder to copy. A commit and a folder are first packed, as npm would publish them. */
export async function extract(
  root: string,
  source: Source,
  destination: string,
  npm: NpmOptions,
): Promise<void> {
  const { name, resolved = '', integrity } = source;
  const isLocal = resolved.startsWith('file:');
  const specifier = isLocal ? `file:${path.resolve(root, resolved.slice('file:'.length))}` : resolved;
  await pacote.extract(`${name}@${specifier}`, destination, {
    ...npm,
    Arborist,
    where: root,
    resolved: specifier,
    integrity: specifier.startsWith('git') ? undefined : integrity,
  });
}

/** What the registry says of a version. One that is locked already is not held back by `min-release-age`. */
export function fetchPublished({ name, version }: Source, npm: Options): Promise<FetchedManifest> {
  return pacote.manifest(`${name}@${version}`, { ...npm, before: null });
}
