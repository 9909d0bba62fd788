// Reads a synced link's copies back, and judges them against the packages that they are made from.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { relativePath } from '../../host';
import { originOf } from '../../installed/producers';
import { SYNCED_MARKER } from '../../installed/stored-paths';
import { readMarker } from '../../installed/synced-copy';
import type { Facts, Snapshot } from '../../links/builds/facts';
import { gravest, judgeCopy, type Standing } from '../../links/builds/standing';
import type { CopyQuery } from '../../links/link-states';
import { findMissingEntry } from '../../links/output';
import { readManifest, type Manifest } from '../../manifests/manifest';
import { parseJson } from '../../text/json';
import { disk, stat } from '../disk';
import { isLeased } from '../leases';
import { lookAt } from './look';
import { watcherLease } from './notes';
import { hasBytes } from './scan';

/** A copy's declaration maps lead to the library's own folder, so their bytes differ. */
export const DECLARATION_MAP = /\.d\.[cm]?ts\.map$/;

/** A watcher gives the facts that it has already, as `factsOf`. */
export async function judgeCopies(
  { root, link, copies }: CopyQuery,
  factsOf?: (folder: string) => Facts | undefined,
): Promise<Standing> {
  const isWatched = isLeased(watcherLease(root));
  const looks = new Map<string, Facts>();
  const standings: Standing[] = [];
  try {
    for (const copy of copies) {
      const marker = readMarker(disk, copy);
      const filledAt = stat(path.join(copy, SYNCED_MARKER))?.mtimeMs ?? 0;
      for (const [inner, folder] of Object.entries({ '': link.stage, ...marker?.siblings })) {
        const facts =
          factsOf?.(folder) ??
          looks.get(folder) ??
          (await lookAt(folder, { hasConsent: !!link.producer, isForState: true }));
        looks.set(folder, facts);
        const [copied, id] = [path.join(copy, inner), marker?.builds[inner]];
        const manifest = readManifest(disk, copied);
        const standing = judgeCopy(facts, {
          name: link.name,
          path: relativePath(disk.platform, root, originOf(disk, folder)),
          isLoadable: !!manifest && id !== '' && !findMissingEntry(disk, manifest),
          isNested: inner !== '',
          isWatched,
          // An earlier release named no build, so all of its copy is compared.
          holds: (build) =>
            id
              ? id === build.id && hasFiles(copied, build, filledAt)
              : hasManifestOf(manifest, build) && hasFiles(copied, build, 0),
        });
        standings.push(standing);
      }
    }
  } catch (error) {
    return { reason: `${link.path} could not be read: ${(error as Error).message}` };
  }
  return gravest(standings) ?? {};
}

/** Only a file that was written after the copy was filled has to be read. */
function hasFiles(folder: string, { files }: Snapshot, filledAt: number): boolean {
  for (const [name, state] of files) {
    const file = folder + path.sep + name;
    const stats = stat(file);
    if (!stats?.isFile()) return false;
    const isVouchedFor = stats.mtimeMs <= filledAt && stats.size === state.size;
    if (!isVouchedFor && !DECLARATION_MAP.test(name) && !hasBytes(state, readFileSync(file))) return false;
  }
  return true;
}

/** A copy's version may have a suffix. */
function hasManifestOf(copied: Manifest | undefined, { manifest }: Snapshot): boolean {
  const { value } = parseJson({ path: '', text: manifest });
  return isDeepStrictEqual({ ...copied?.value, version: '' }, { ...value, version: '' });
}
