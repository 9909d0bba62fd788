// Walks over a tree. A keystroke makes several over the whole lock, so they hash nothing and allocate little.
import { edgesOf, type Edge, type Package, type PackageTree } from './package';

/** Iterates in the order of the walk: nearest the start first. */
export class Reach {
  private readonly packages: Package[] = [];
  private readonly hasIndex: Uint8Array;
  private readonly unindexed = new Set<Package>();

  constructor(indexCount: number) {
    this.hasIndex = new Uint8Array(indexCount);
  }

  get size(): number {
    return this.packages.length;
  }

  has(each: Package): boolean {
    return each.index === undefined ? this.unindexed.has(each) : this.hasIndex[each.index] === 1;
  }

  add(each: Package): void {
    if (this.has(each)) return;
    if (each.index === undefined) this.unindexed.add(each);
    else this.hasIndex[each.index] = 1;
    this.packages.push(each);
  }

  [Symbol.iterator](): Iterator<Package> {
    return this.packages.values();
  }
}

/** The packages that the given ones lead to, themselves included, by the edges that `follows` accepts. */
export function reachableFrom(
  tree: PackageTree,
  starts: Package[],
  follows?: (edge: Edge) => boolean,
): Reach {
  const reached = new Reach(tree.indexCount);
  const follow = (edge: Edge): void => {
    if (edge.found && !reached.has(edge.found) && (!follows || follows(edge))) reached.add(edge.found);
  };
  for (const start of starts) reached.add(start);
  for (const dependent of reached) {
    if (dependent.target !== undefined) reached.add(tree.at(dependent.target) ?? dependent);
    edgesOf(tree, dependent).forEach(follow);
  }
  return reached;
}
