// Keeps a lock's versions and hashes true to each other. Arborist takes both on trust.
import path from 'node:path';
import type { Node } from '@npmcli/arborist';
import pLimit from 'p-limit';
import pacote, { type FetchedManifest } from 'pacote';
import semver from 'semver';
import { disk } from '../../../server/model/disk/disk';
import { readManifest } from '../../../server/model/manifests/manifest';
import { isOwnInstall } from '../../../server/model/package';
import { EngineError } from '../messages';
import type { NpmOptions } from '../npm/configuration';

const fewAtOnce = pLimit(16);

/**
 * Arborist knows no hash for a package that it found in node_modules, and never adds one to a lock. Where the registry
 * does not answer, the entry stays as it is: that is no reason to stop an install.
 */
export async function addMissingIntegrity(tree: Node, options: NpmOptions): Promise<void> {
  const complete = async (node: Node): Promise<void> => {
    const published = await fetchPublished(node, options).catch(() => undefined);
    const isElsewhere = node.resolved && node.resolved !== published?._resolved;
    const { _integrity, _resolved } =
      (isElsewhere && (await pacote.manifest(node.resolved ?? '', options))) || published || {};
    node.integrity = _integrity ?? null;
    node.resolved ??= _resolved ?? null;
  };
  const lacking = [...tree.inventory.values()].filter((node) => !node.integrity && isFromRegistry(node));
  await Promise.allSettled(lacking.map((node) => fewAtOnce(complete, node)));
}

/** Refuses a package that is not the one its entry names, as when a version in the lock was edited and its hash was not. */
export async function verifyUnpacked(node: Node, options: NpmOptions): Promise<void> {
  const unpacked = isFromRegistry(node) && readManifest(disk, node.path);
  if (!unpacked || unpacked.version === undefined) return;
  const isSameVersion =
    unpacked.version === node.version ||
    semver.valid(unpacked.version, true) === semver.valid(node.version, true);
  if (isSameVersion && unpacked.name === node.packageName) return;

  // A few packages were published under another name or version than they hold.
  const published = await fetchPublished(node, options).catch(() => undefined);
  if (published && isSameTarball(node, published)) return;
  throw new EngineError({
    code: 'EWRONGPACKAGE',
    message: `The lock has ${node.packageName}@${node.version} at ${node.location}, but its "resolved" and "integrity" are those of ${unpacked.name}@${unpacked.version}. Correct the version, or delete those two fields and run "lockstep install".`,
  });
}

function isFromRegistry(node: Node): boolean {
  const isOwnDownload =
    !node.isLink && !node.inDepBundle && !node.inShrinkwrap && isOwnInstall(node.location);
  return (
    isOwnDownload && !!node.version && node.isRegistryDependency && /^(https?:|$)/.test(node.resolved ?? '')
  );
}

/** A version that is locked already is not held back by `min-release-age`. */
function fetchPublished({ packageName, version }: Node, options: NpmOptions): Promise<FetchedManifest> {
  return pacote.manifest(`${packageName}@${version}`, { ...options, before: null });
}

function isSameTarball(
  { integrity, resolved }: Node,
  { _integrity = '', _resolved = '', dist }: FetchedManifest,
): boolean {
  if (!integrity) return !resolved || path.posix.basename(resolved) === path.posix.basename(_resolved);
  const hashes = [
    ..._integrity.split(/\s+/),
    `sha1-${Buffer.from(dist?.shasum ?? '', 'hex').toString('base64')}`,
  ];
  return String(integrity)
    .split(/\s+/)
    .some((hash) => hashes.includes(hash));
}
