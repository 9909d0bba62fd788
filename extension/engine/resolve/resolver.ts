// Arborist, with corrections to what it makes of a lock. This is the one place that goes beyond its documented API:
// it has no option to resolve one entry afresh, or to look below a workspace. test/extension/engine/true-fixes.test.ts
// fails if an upgrade moves what is used here.
import Arborist, { type Node, type Options } from '@npmcli/arborist';
import { isOwnInstall } from '../../../server/model/package';
import { NO_REPAIRS, type LockRepairs } from './lock-repairs';

export class Resolver extends Arborist {
  repairs: LockRepairs = NO_REPAIRS;
  /** By location, as the lock had them. */
  private readonly entries = new Map<string, Pick<Node, 'version' | 'isLink'>>();

  override async loadVirtual(options: Options): Promise<Node> {
    const locked = await super.loadVirtual(options);
    const nodesAt = (locations: string[]): Node[] =>
      locations.flatMap((each) => locked.inventory.get(each) ?? []);
    for (const [location, { version, isLink }] of locked.inventory) {
      this.entries.set(location, { version, isLink });
    }

    const distrusted = nodesAt(this.repairs.distrusted);
    const bereft = distrusted.flatMap(({ edgesIn }) => [...edgesIn].map(({ from }) => from));
    for (const node of distrusted) node.parent = null;
    this.examine([...bereft, ...nodesAt(this.repairs.unmet)]);
    if (!(locked.meta.originalLockfileVersion >= 2)) locked.inventory.forEach(spellOutAlias);
    return locked;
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

/** For a version 1 lock Arborist fetches `<folder name>@<version>`, which for an alias is another package. */
function spellOutAlias(node: Node): void {
  const { name, version } = node.package;
  const isFromRegistry = isOwnInstall(node.location) && !node.isLink && !node.resolved?.startsWith('file:');
  if (isFromRegistry && name && version && name !== node.name) {
    node.package.version = `npm:${name}@${version}`;
  }
}
