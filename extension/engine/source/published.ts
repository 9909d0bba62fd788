// What the published package says of its source. A registry that does not answer costs only that evidence.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import registryFetch from 'npm-registry-fetch';
import pacote from 'pacote';
import type { Claim } from '../../../server/model/source/find-release';
import { commitInProvenance, isCommitId } from '../../../server/model/source/provenance';
import type { Release } from '../../../server/model/source/release-tags';
import { sourcesInMap, type ShippedSource } from '../../../server/model/source/shipped-source';
import type { UsedCopy } from '../../../server/model/source/used-copies';
import { isCode } from '../../../server/model/text/is-code';
import { asObject, type JsonObject } from '../../../server/model/text/json';
import { hasCode } from '../disk/move';
import type { Job } from '../messages';
import type { NpmOptions } from '../npm/configuration';
import { extract, fetchPublished } from '../npm/download';
import { loadRegistrySettings } from '../npm/registry-settings';

const PATIENCE_MS = 10_000;
const MAX_FILE_BYTES = 5 * 1024 * 1024;

/** The registry's document for one version. */
export async function fetchVersion(job: Job, release: Release): Promise<JsonObject> {
  const options = await optionsFor(job, release);
  const { name, version } = release;
  // The document with every version can be a thousand times the size, but some registries serve only that.
  const own = await registryFetch
    .json(`/${name.replace('/', '%2f')}/${version}`, options)
    .catch((error: unknown) => {
      if (!hasCode(error, /^E(40[045]|NOTCACHED)$/)) throw error;
    });
  return asObject(
    asObject(own).version === version
      ? own
      : await fetchPublished(release, { ...options, fullMetadata: true }),
  );
}

/** Never rejects. `failure` is why the registry's word is missing. */
export async function findClaims(job: Job, copy: UsedCopy): Promise<{ claims: Claim[]; failure?: unknown }> {
  const claims: Claim[] = [];
  const add = (kind: Claim['kind'], commit: unknown): void => {
    if (isCommitId(commit) && !claims.some((each) => each.commit === commit)) claims.push({ kind, commit });
  };
  add('gitHead', copy.installed?.value.gitHead);
  try {
    const { gitHead, dist } = await fetchVersion(job, copy);
    add('gitHead', gitHead);
    if (asObject(dist).attestations) {
      // The address in the document may be another host's, which the project's settings know nothing of.
      const address = `/-/npm/v1/attestations/${copy.name.replace('/', '%2f')}@${copy.version}`;
      add('provenance', commitInProvenance(await registryFetch.json(address, await optionsFor(job, copy))));
    }
    return { claims };
  } catch (failure) {
    return { claims, failure };
  }
}

/** In seconds. Undefined when the registry does not say. */
export async function findPublishingTime(job: Job, release: Release): Promise<number | undefined> {
  try {
    const { time } = await pacote.packument(release.name, {
      ...(await optionsFor(job, release)),
      fullMetadata: true,
    });
    return Math.floor(Date.parse(time?.[release.version] ?? '') / 1000) || undefined;
  } catch {
    return undefined;
  }
}

/** The package's code, and the originals in its source maps. One that is not installed is unpacked in `scratch`. */
export async function readShippedSource(
  job: Job,
  copy: UsedCopy & { directory?: string },
  scratch: string,
): Promise<ShippedSource> {
  const shipped: ShippedSource = new Map();
  const add = (file: string, text: string): void =>
    void shipped.set(file, [...new Set([text, text.replaceAll('\r\n', '\n')])].map(gitIdOf));
  const folder = copy.installed?.folder ?? scratch;
  try {
    if (!copy.installed) {
      await extract(
        job.root,
        { name: copy.name, resolved: copy.version },
        scratch,
        await optionsFor(job, copy),
      );
    }
    for (const file of filesIn(folder).filter((each) => isCode(each) || each.endsWith('.map'))) {
      if (statSync(path.join(folder, file)).size > MAX_FILE_BYTES) continue;
      const text = readFileSync(path.join(folder, file), 'utf8');
      if (isCode(file)) add(file, text);
      else {
        for (const [source, original] of sourcesInMap(text)) {
          // Some bundlers write these paths from the monorepo's root.
          const isFromRoot = !!copy.directory && source.startsWith(`${copy.directory}/`);
          const named = isFromRoot
            ? path.posix.relative(copy.directory ?? '', source)
            : path.posix.join(file, '..', source);
          // A file that is shipped itself is better evidence than a map's copy of it.
          if (isCode(named) && !shipped.has(named)) add(named, original);
        }
      }
    }
  } catch {
    job.signal.throwIfAborted();
  }
  return shipped;
}

async function optionsFor(job: Job, { name }: Release): Promise<NpmOptions> {
  const settings = await loadRegistrySettings(job);
  const impatient = { retry: { retries: 0 }, timeout: PATIENCE_MS, signal: job.signal, before: null };
  return { ...settings.optionsFor(name), ...impatient };
}

function filesIn(folder: string, below = ''): string[] {
  return readdirSync(path.join(folder, below), { withFileTypes: true }).flatMap((entry) => {
    const file = path.posix.join(below, entry.name);
    if (entry.isDirectory()) return entry.name === 'node_modules' ? [] : filesIn(folder, file);
    return entry.isFile() ? file : [];
  });
}

function gitIdOf(text: string): string {
  return createHash('sha1')
    .update(`blob ${Buffer.byteLength(text)}\0${text}`)
    .digest('hex');
}
