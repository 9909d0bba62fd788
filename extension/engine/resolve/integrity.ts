import type { Node } from '@npmcli/arborist';
import pLimit from 'p-limit';
import pacote from 'pacote';
import { isOwnInstall, isPackageLocation } from '../../../server/model/package';
import type { NpmOptions } from '../npm/configuration';
import { fetchPublished } from '../npm/download';

const fewAtOnce = pLimit(16);

/**
 * Arborist knows no hash for a package that it found in node_modules, and never adds one to a lock. Where the registry
 * does not answer, the entry stays as it is: that is no reason to stop an install. Returns the entries that got one.
 */
export async function addMissingIntegrity(tree: Node, options: NpmOptions): Promise<Node[]> {
  const complete = async (node: Node): Promise<void> => {
    const published = await fetchPublished({ name: node.packageName, version: node.version }, options).catch(
      () => undefined,
    );
    const isElsewhere = node.resolved && node.resolved !== published?._resolved;
    const { _integrity, _resolved } =
      (isElsewhere && (await pacote.manifest(node.resolved ?? '', options))) || published || {};
    node.integrity = _integrity ?? null;
    node.resolved ??= _resolved ?? null;
  };
  const lacking = [...tree.inventory.values()].filter((node) => !node.integrity && isFromRegistry(node));
  await Promise.allSettled(lacking.map((node) => fewAtOnce(complete, node)));
  return lacking.filter(({ integrity }) => integrity);
}

function isFromRegistry(node: Node): boolean {
  const isOwnDownload =
    !node.isLink &&
    !node.inDepBundle &&
    !node.inShrinkwrap &&
    isOwnInstall(node.location) &&
    isPackageLocation(node.location);
  return (
    isOwnDownload && !!node.version && node.isRegistryDependency && /^(https?:|$)/.test(node.resolved ?? '')
  );
}
