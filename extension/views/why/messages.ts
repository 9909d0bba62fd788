// What passes between the "Why is this here?" panel and its page.
import type { WhyGraph } from '../../../server/model/answers/why-graph';

export interface ToPage {
  root: string;
  name: string;
  graph: WhyGraph;
}

export type FromPage = { kind: 'ready' } | { kind: 'reveal'; location: string };
