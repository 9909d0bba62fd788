// Arborist, with corrections to what it makes of a lock. This is the one place that goes beyond its documented API:
// it has no option to resolve one entry afresh, or to look below a workspace. test/long/engine/true-fixes.test.ts
// fails if an upgrade moves what is used here.
import Arborist, { type Node, type Options } from '@npmcli/arborist';
import { isOwnInstall, isPackageLocation } from '../../../server/model/package';
import { hasCode } from '../disk/move';
import { fetchPublished } from '../npm/download';
import { NO_REPAIRS, type LockRepairs } from './lock-repairs';

export class Resolver extends Arborist {
  repairs: LockRepairs = NO_REPAIRS;
  /** By location, as the lock had them. */
  private readonly entries = new Map<string, Pick<Node, 'version' | 'isLink'>>();

  /** The folders inside packages that a version 1 lock has symlinks to. */
  private carried: Node[] = [];

  override async loadVirtual(options: Options): Promise<Node> {
    const locked = await super.loadVirtual(options);
    const nodesAt = (locations: string[]): Node[] =>
      locations.flatMap((each) => locked.inventory.get(each) ?? []);
    for (const [location, { version, isLink }] of locked.inventory) {
      this.entries.set(location, { version, isLink });
    }

    const relocked = nodesAt(this.repairs.relocked);
    const arePublished = await Promise.all(relocked.map((node) => takeFromRegistry(node, this.options)));
    const distrusted = [
      ...nodesAt(this.repairs.distrusted),
      ...relocked.filter((_, at) => !arePublished[at]),
    ];
    const bereft = distrusted.flatMap(({ edgesIn }) => [...edgesIn].map(({ from }) => from));
    for (const node of distrusted) node.parent = null;
    this.examine([...bereft, ...nodesAt([...this.repairs.unmet, ...this.repairs.relocked])]);
    if (locked.meta.originalLockfileVersion >= 2) return locked;

    // For a version 1 lock Arborist asks the registry about every name in node_modules, unless it has a path.
    locked.inventory.forEach(spellOutAlias);
    this.carried = [...locked.inventory.values()].filter(
      ({ location }) => isOwnInstall(location) && !isPackageLocation(location),
    );
    for (const node of this.carried) node.resolved = `file:${node.path}`;
    return locked;
  }

  override async buildIdealTree(options: Options): Promise<Node> {
    try {
      return await super.buildIdealTree(options);
    } finally {
      for (const node of this.carried) node.resolved = null;
    }
  }

  /** Whether the lock had this package there. A version 1 lock has no version for a commit, a tarball or a folder. */
  isLocked({ location, version, isLink }: Node): boolean {
    const entry = this.entries.get(location);
    return entry?.version === version || (entry?.version === '' && entry.isLink === isLink);
  }

  /**
   * Arborist's only input for "examine these packages' requirements" is the one that `npm audit fix` uses. This report
   * calls nothing vulnerable, so only what is unmet changes.
   */
  private examine(dependents: Node[]): void {
    if (dependents.length === 0) return;
    const subject = { getBundler: () => null, edgesIn: dependents.map((from) => ({ from })) };
    this.auditReport = Object.assign(new Map([['', { nodes: [subject] }]]), {
      isVulnerable: () => false,
      topVulns: new Map(),
    });
  }
}

/** False when the registry has no such version, as for a fork's. */
async function takeFromRegistry(node: Node, options: Options): Promise<boolean> {
  if (!node.version) return false;
  try {
    const published = await fetchPublished({ name: node.packageName, version: node.version }, options);
    node.package = published;
    node.resolved = published._resolved ?? null;
    node.integrity = published._integrity ?? null;
    return true;
  } catch (error) {
    if (hasCode(error, /^E(TARGET|404)$/)) return false;
    throw error;
  }
}

/** For a version 1 lock Arborist fetches `<folder name>@<version>`, which for an alias is another package. */
function spellOutAlias(node: Node): void {
  const { name, version } = node.package;
  const isFromRegistry = isOwnInstall(node.location) && !node.isLink && !node.resolved?.startsWith('file:');
  if (isFromRegistry && name && version && name !== node.name) {
    node.package.version = `npm:${name}@${version}`;
  }
}
