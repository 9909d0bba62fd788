// Gets a locked package's files: from the store, else from npm's cache, else from where the lock says.
import { randomUUID } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import pLimit from 'p-limit';
import { findForbiddingSetting } from '../../../server/model/managers/npm/allowed-sources';
import { isTarballName } from '../../../server/model/manifests/local-path';
import { folderName, nameAndVersion } from '../../../server/model/package';
import { asString } from '../../../server/model/text/json';
import { hasCode, remove } from '../disk/move';
import { forbiddenSource } from '../failure';
import { EngineError } from '../messages';
import type { NpmOptions } from '../npm/configuration';
import type { Source } from '../npm/download';
import { isIdOf } from './entry';
import { hashesIn } from './layout';
import type { Order, Supplied } from './supply';
import { inThread } from './threads';

interface Request extends Source, Partial<Pick<Order, 'usesHardLinks' | 'commands' | 'isForReading'>> {
  location: string;
  /** Absent or empty. */
  destination: string;
  /** Whether it was asked for by name and version, and so has to be that. Only asked when in doubt. */
  isFromRegistry(): boolean;
  /** Whether the project itself asks for it, for npm's `allow-git=root` and the like. */
  isDirect?(): boolean;
}

export type Fetched = Pick<Supplied, 'folder' | 'hasInstallScripts'>;

// npm opens 15 connections, so more would only wait.
const fewAtOnce = pLimit(16);

export async function fetchPackage(
  root: string,
  request: Request,
  npm: NpmOptions,
  signal: AbortSignal,
): Promise<Fetched> {
  const { resolved = '', destination, location } = request;
  const isTarballOnline = /^(https?:|$)/.test(resolved);
  if (!resolved && !request.version) {
    const message = `The lockfile has neither a version nor an address for ${location}. Delete that entry, and install again.`;
    throw new EngineError({ code: 'EBADLOCK', message });
  }
  refuseIfForbidden(request, npm);
  if (!isTarballOnline && !(request.isForReading && isTarballName(resolved))) {
    const { extract } = await (isTarballName(resolved)
      ? import('../npm/download')
      : import('../npm/building'));
    await fewAtOnce(
      () => (signal.throwIfAborted(), extract(root, request, destination, allowing(npm, signal))),
    );
    return { folder: destination, hasInstallScripts: true };
  }

  const supplied = await supply(root, request, npm, signal).catch((error: Error) => {
    if (!hasCode(error, /^EBADTARBALL$/)) throw error;
    const message = `The tarball of ${nameAndVersion(request)} cannot be unpacked: ${error.message}.`;
    throw new EngineError({ code: 'EBADTARBALL', message });
  });
  if (!isIdOf(supplied.id, request) && request.isFromRegistry()) {
    await requirePublishedSo(request, supplied, npm);
  }
  return supplied;
}

async function supply(
  root: string,
  request: Request,
  npm: NpmOptions,
  signal: AbortSignal,
): Promise<Supplied> {
  const { name, version, destination, usesHardLinks = false, commands = [], isForReading } = request;
  const order: Order = {
    name,
    version,
    destination,
    usesHardLinks,
    commands,
    isForReading,
    umask: npm.umask,
  };
  const [hash, ...otherHashes] = hashesIn(request.integrity);
  // With several hashes, only the download says which of them is this package's.
  const isAmbiguous = otherHashes.length > 0;
  const fromDisk =
    hash && !isAmbiguous && (await inThread('supplyFromDisk', [order, hash, npm.cache], signal));
  if (fromDisk) return fromDisk;

  const algorithm = hash?.algorithm ?? 'sha512';
  const local =
    request.resolved?.startsWith('file:') && path.resolve(root, request.resolved.slice('file:'.length));
  if (local) return inThread('supplyFromFile', [order, algorithm, local], signal);

  const { download } = await import('../npm/download');
  // The package needs room on that disk anyway, while the store's may be full.
  const file = path.join(path.dirname(destination), `.${randomUUID()}.tgz`);
  mkdirSync(path.dirname(file), { recursive: true });
  const options = { ...allowing(npm, signal), ...(isAmbiguous && { preferOnline: true }) };
  try {
    await fewAtOnce(() => (signal.throwIfAborted(), download(request, file, options)));
    return await inThread('supplyFromFile', [order, algorithm, file], signal);
  } finally {
    remove(file);
  }
}

/** Options for pacote, which would otherwise judge again what `refuseIfForbidden` has let pass, and knowing less. */
function allowing(npm: NpmOptions, signal: AbortSignal): NpmOptions {
  return { ...npm, allowGit: 'all', allowRemote: 'all', allowFile: 'all', allowDirectory: 'all', signal };
}

/** A few packages were published under another name or version than they hold. Any other mismatch is a lock edited by hand. */
async function requirePublishedSo(request: Request, { id, hash }: Supplied, npm: NpmOptions): Promise<void> {
  const { fetchPublished } = await import('../npm/download');
  const { _integrity, _resolved = '', dist } = await fetchPublished(request, npm).catch(() => ({}) as never);
  const published = [
    ...String(_integrity)
      .split(/\s+/)
      .flatMap(hashesIn)
      .map(({ hex }) => hex),
    dist?.shasum,
  ];
  const isSameAddress = path.posix.basename(request.resolved ?? _resolved) === path.posix.basename(_resolved);
  if (published.includes(hash.hex) || (!request.integrity && isSameAddress)) return;
  throw new EngineError({
    code: 'EWRONGPACKAGE',
    message: `The lockfile has ${nameAndVersion(request)} at ${request.location}, but its "resolved" and "integrity" are those of ${id}. Correct the version, or delete those two fields and run "lockstep install".`,
  });
}

/** npm's `allow-git`, `allow-remote`, `allow-file` and `allow-directory` hold for what is in the store too. */
function refuseIfForbidden(request: Request, npm: NpmOptions): void {
  const setting = findForbiddingSetting(
    {
      name: folderName(request.location),
      resolved: request.resolved,
      isFromRegistry: () => request.isFromRegistry(),
      isDirect: () => request.isDirect?.() ?? false,
    },
    (name) => asString(npm[name] ?? npm[name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase())]),
  );
  if (setting) throw forbiddenSource(setting, `${request.name} comes from ${request.resolved}`);
}
