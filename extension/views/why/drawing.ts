// Draws the graph, inside the webview: buttons for the packages, over an SVG of the arrows. dagre places them.
import { Graph, layout, type EdgeLabel, type GraphLabel, type NodeLabel } from '@dagrejs/dagre';
import type { WhyEdge, WhyNode } from '../../../server/model/answers/why-graph';
import { element } from '../page-element';
import type { VisiblePart } from './visible-part';

interface Actions {
  isCopy(location: string): boolean;
  reveal(location: string): void;
  unfold(location: string): void;
}

type Point = { x: number; y: number };

const EDGE_WORDS = {
  prod: '',
  dev: 'dev',
  optional: 'optional',
  peer: 'peer',
  peerOptional: 'optional peer',
  workspace: '',
};
const SPACING = { rankdir: 'LR', nodesep: 8, edgesep: 6, ranksep: 34, marginx: 12, marginy: 12 } as const;

/** `canvas` has to be in the document, because the layout goes by the size of the text. */
export function drawGraph(canvas: HTMLElement, part: VisiblePart, actions: Actions): void {
  const { nodes, edges } = part;
  const boxes = new Map(nodes.map((node) => [node.location, packageBox(node, part, actions)]));
  const labels = edges.map(edgeLabel);
  const arrows = svgElement('svg', { 'aria-hidden': 'true' });
  canvas.replaceChildren(arrows, ...labels, ...boxes.values());

  // A location may be empty, or a word such as `constructor`.
  const idOf = (location: string): string => `at ${location}`;
  const sizeOf = (box?: HTMLElement): NodeLabel => ({
    width: box?.offsetWidth ?? 0,
    height: box?.offsetHeight ?? 0,
  });
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>({ multigraph: true }).setGraph({ ...SPACING });
  for (const [location, box] of boxes) graph.setNode(idOf(location), sizeOf(box));
  const placed = edges.map(({ from, to }, index) => {
    const { width, height } = sizeOf(labels[index]);
    const edge: EdgeLabel = { width, height, labelpos: 'c' };
    graph.setEdge(idOf(from), idOf(to), edge, String(index));
    return edge;
  });
  layout(graph);

  const { width = 0, height = 0 } = graph.graph();
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const nodeAt = (location: string): NodeLabel => graph.node(idOf(location));
  for (const [location, box] of boxes) centre(box, nodeAt(location));
  for (const [index, edge] of edges.entries()) {
    const [label, place = {}] = [labels[index], placed[index]];
    const arrow = arrowBetween(nodeAt(edge.from), place.points?.slice(1, -1) ?? [], nodeAt(edge.to));
    arrow.classList.add('arrow', kindOf(edge));
    arrows.append(arrow);
    if (label) centre(label, place);
    const ends = [boxes.get(edge.from), boxes.get(edge.to)];
    const light = (): void => {
      const isLit = ends.some((box) => box?.matches(':hover, :has(:focus-visible)'));
      for (const each of [arrow, label]) each?.classList.toggle('lit', isLit);
    };
    for (const event of ['mouseenter', 'mouseleave', 'focusin', 'focusout']) {
      for (const box of ends) box?.addEventListener(event, light);
    }
  }
}

function packageBox(
  { location, name, version, kind }: WhyNode,
  part: VisiblePart,
  actions: Actions,
): HTMLElement {
  const detail = [version, kind === 'package' ? '' : kind].filter(Boolean).join(' · ');
  const needers = part.edges
    .filter(({ to }) => to === location)
    .map(
      (edge) => `${part.nodes.find((node) => node.location === edge.from)?.name} as ${describeEdge(edge)}`,
    );
  const folded = part.foldedAt(location).length;
  const more = element(
    'button',
    {
      id: `more ${location}`,
      className: 'more',
      title: `${folded} more require ${name}. Click to show some of them.`,
      ariaLabel: `Show more of what requires ${name} ${version ?? ''}: ${folded} not shown`,
      onclick: () => actions.unfold(location),
    },
    `+${folded}`,
  );
  const main = element(
    'button',
    {
      id: `at ${location}`,
      title: location || name,
      ariaLabel: `${name} ${detail}${needers.length > 0 ? `, required by ${needers.join(', ')}` : ''}`,
      onclick: () => actions.reveal(location),
    },
    element('span', {}, name),
    element('small', {}, detail),
  );
  const className = `package ${actions.isCopy(location) ? 'copy' : ''} ${kind === 'package' ? '' : 'own'}`;
  return element('div', { className }, ...(folded > 0 ? [more] : []), main);
}

function edgeLabel(edge: WhyEdge): HTMLElement {
  const text = describeEdge(edge);
  return element('span', { className: `range ${kindOf(edge)}`, title: text, ariaHidden: 'true' }, text);
}

/** The kind of an arrow is a word as well as a line's style. */
function describeEdge({ declared, type, link }: WhyEdge): string {
  const words = [link && 'linked', EDGE_WORDS[type], type === 'workspace' ? type : declared || '*'];
  return words.filter(Boolean).join(' ');
}

function kindOf({ type, link }: WhyEdge): string {
  return link ? 'link' : type === 'peerOptional' ? 'peer' : type;
}

/** Leaves one box's side and meets the other's, level at each point on the way so that a label sits on the line. */
function arrowBetween(from: NodeLabel, way: Point[], to: NodeLabel): SVGElement {
  const direction = Math.sign((to.x ?? 0) - (from.x ?? 0));
  const sideOf = ({ x = 0, y = 0, width }: NodeLabel, side: number): Point => ({
    x: x + (side * width) / 2,
    y,
  });
  const [start, tip] = [sideOf(from, direction), sideOf(to, -direction)];
  const base = { x: tip.x - 7 * direction, y: tip.y };
  let previous = start;
  const curves = [...way, base].map((point) => {
    const middle = (previous.x + point.x) / 2;
    const curve = `C${middle},${previous.y} ${middle},${point.y} ${point.x},${point.y}`;
    previous = point;
    return curve;
  });
  const arrow = svgElement('g');
  arrow.append(
    svgElement('path', { d: `M${start.x},${start.y} ${curves.join(' ')}` }),
    svgElement('polygon', {
      points: `${tip.x},${tip.y} ${base.x},${base.y - 3.5} ${base.x},${base.y + 3.5}`,
    }),
  );
  return arrow;
}

function centre(
  { style }: HTMLElement,
  { x = 0, y = 0, width = 0, height = 0 }: EdgeLabel | NodeLabel,
): void {
  Object.assign(style, { left: `${Math.round(x - width / 2)}px`, top: `${Math.round(y - height / 2)}px` });
}

function svgElement(tag: string, attributes: Record<string, string> = {}): SVGElement {
  const created = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, value);
  return created;
}
