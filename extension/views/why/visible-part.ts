// Chooses what to draw. A large graph starts with its most telling ways, and every package can unfold its dependents.
import type { WhyEdge, WhyGraph, WhyNode } from '../../../server/model/answers/why-graph';

const MAX_PACKAGES = 24;
const MAX_ARROWS = 40;
const UNFOLDED_AT_ONCE = 8;

export class VisiblePart {
  private readonly shown = new Set<WhyEdge>();
  private readonly locations = new Set<string>();
  private readonly byLocation: Map<string, WhyNode>;
  /** By the location that they lead to, those from nearest the root first. */
  private readonly incoming = new Map<string, WhyEdge[]>();

  constructor(private readonly graph: WhyGraph) {
    const { nodes, edges, copies } = graph;
    this.byLocation = new Map(nodes.map((node) => [node.location, node]));
    for (const edge of edges) this.incoming.set(edge.to, [...this.edgesTo(edge.to), edge]);
    for (const { location } of copies) this.showPackage(location);
    if (nodes.length <= MAX_PACKAGES && edges.length <= MAX_ARROWS) {
      edges.forEach((edge) => this.show(edge));
      return;
    }
    // The copies take turns, so that one with 200 dependents does not crowd out the rest.
    const queues = copies.map(({ chains }) => variedFirst(chains, (chain) => chain.at(-1)?.declared));
    for (let turn = 0; queues.some((queue) => turn < queue.length); turn++) {
      for (const chain of queues.flatMap((queue) => queue.slice(turn, turn + 1))) {
        const way = chain.map(({ location }) => location);
        const size = this.locations.size + way.filter((each) => !this.locations.has(each)).length;
        if (size <= MAX_PACKAGES && this.shown.size < MAX_ARROWS) this.showWay(way);
      }
    }
  }

  get nodes(): WhyNode[] {
    return this.graph.nodes.filter(({ location }) => this.locations.has(location));
  }

  get edges(): WhyEdge[] {
    return [...this.shown];
  }

  /** The arrows to a package that are not drawn. */
  foldedAt(location: string): WhyEdge[] {
    return this.edgesTo(location).filter((edge) => !this.shown.has(edge));
  }

  /** Draws some more of a package's dependents, each with its shortest way from the root. */
  unfold(location: string): void {
    for (const edge of this.foldedAt(location).slice(0, UNFOLDED_AT_ONCE)) this.show(edge);
  }

  private edgesTo(location: string): WhyEdge[] {
    return this.incoming.get(location) ?? [];
  }

  private showWay(way: string[]): void {
    for (const [index, to] of way.entries()) {
      const edge = this.edgesTo(to).find(({ from }) => from === way[index - 1]);
      if (edge) this.show(edge);
    }
  }

  private show(edge: WhyEdge): void {
    this.shown.add(edge);
    this.showPackage(edge.from);
    this.locations.add(edge.to);
  }

  private showPackage(location: string): void {
    if (this.locations.has(location)) return;
    this.locations.add(location);
    const via = this.byLocation.get(location)?.via;
    if (via !== undefined) this.showWay([via, location]);
  }
}

/** Keeps the order, but puts the first of each kind before all the rest. */
function variedFirst<Item>(items: Item[], kindOf: (item: Item) => unknown): Item[] {
  const firsts = new Map(items.toReversed().map((item) => [kindOf(item), item]));
  const isFirst = (item: Item): boolean => firsts.get(kindOf(item)) === item;
  return [...items.filter(isFirst), ...items.filter((item) => !isFirst(item))];
}
