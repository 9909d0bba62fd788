// Has Arborist work out the tree, with corrections to what it reads from the lock and node_modules.
import type Arborist from '@npmcli/arborist';
import type { Node } from '@npmcli/arborist';
import { isInNodeModules, isOutsideRoot, isOwnInstall } from '../../../server/model/package';
import type { LockRepairs } from './lock-repairs';
import { savesLock, type NpmOptions } from '../npm/configuration';
import { addMissingIntegrity } from './integrity';

/** Returns what the lock lacks, as `name@version`. */
export async function resolve(
  arborist: Arborist,
  options: NpmOptions,
  { distrusted, unmet }: LockRepairs,
): Promise<string[]> {
  const distrustedIn = (tree: Node): Node[] =>
    distrusted.flatMap((location) => tree.inventory.get(location) ?? []);
  const lockedVersions = new Map<string, string>();

  const loadVirtual = arborist.loadVirtual.bind(arborist);
  arborist.loadVirtual = async (loadOptions) => {
    const locked = await loadVirtual(loadOptions);
    for (const [location, { version }] of locked.inventory) lockedVersions.set(location, version);
    const bereft = distrustedIn(locked).flatMap(({ edgesIn }) => [...edgesIn].map(({ from }) => from));
    for (const node of distrustedIn(locked)) node.parent = null;
    examine(arborist, [...bereft, ...unmet.flatMap((location) => locked.inventory.get(location) ?? [])]);
    if (!(locked.meta.originalLockfileVersion >= 2)) locked.inventory.forEach(spellOutAlias);
    return locked;
  };
  const loadActual = arborist.loadActual.bind(arborist);
  arborist.loadActual = async (loadOptions) => {
    const installed = await loadActual(loadOptions);
    const impostors = [...installed.inventory.values()].filter(({ location, packageName }) => {
      const wanted = arborist.idealTree?.inventory.get(location);
      return wanted?.isRegistryDependency && wanted.packageName !== packageName;
    });
    // With an integrity that nothing has, they are replaced even by the same version from the same place.
    for (const node of [...distrustedIn(installed), ...impostors]) {
      if (!node.isLink) node.integrity = 'sha1-distrusted';
    }
    return installed;
  };

  const ideal = await arborist.buildIdealTree({ ...options, complete: options.packageLockOnly });
  arborist.auditReport = null;
  if (savesLock(options)) await addMissingIntegrity(ideal, options);
  // A version 1 lock has no version for a commit or a tarball.
  const isLocked = ({ location, version }: Node): boolean =>
    lockedVersions.get(location) === version || lockedVersions.get(location) === '';
  const unlocked = [...ideal.inventory.values()].filter((node) => !isLocked(node));
  // Without a lock, Arborist takes an outside folder's own packages for ours.
  const foreign = new Set(
    unlocked.filter(({ location }) => isOutsideRoot(location) && isInNodeModules(location)),
  );
  for (const node of foreign) node.root = null;
  return unlocked.filter((node) => !foreign.has(node)).map(({ name, version }) => `${name}@${version}`);
}

/**
 * Has Arborist examine these packages' requirements. By itself it does not look below a workspace, and its only input
 * for this is the one that `npm audit fix` uses. This report calls nothing vulnerable, so only what is unmet changes.
 */
function examine(arborist: Arborist, dependents: Node[]): void {
  if (dependents.length === 0) return;
  const subject = { getBundler: () => null, edgesIn: dependents.map((from) => ({ from })) };
  arborist.auditReport = Object.assign(new Map([['', { nodes: [subject] }]]), {
    isVulnerable: () => false,
    topVulns: new Map(),
  });
}

/** For a version 1 lock Arborist fetches `<folder name>@<version>`, which for an alias is another package. */
function spellOutAlias(node: Node): void {
  const { name, version } = node.package;
  const isFromRegistry = isOwnInstall(node.location) && !node.isLink && !node.resolved?.startsWith('file:');
  if (isFromRegistry && name && version && name !== node.name) {
    node.package.version = `npm:${name}@${version}`;
  }
}
