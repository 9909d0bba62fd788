// What passes between the Outdated panel and its page.
import type { Step } from '../../server/model/answers/outdated-row';

export type RowAction = 'install' | 'wanted' | 'latest';

export interface TableRow {
  id: string;
  package: string;
  current: string;
  wanted: string;
  latest: string;
  location: string;
  wantedStep?: Step;
  latestStep?: Step;
  error?: string;
  actions: RowAction[];
}

export interface ToPage {
  rows: TableRow[];
  /** Shown under the table, or in its place. */
  status: string;
}

export type FromPage = { kind: 'ready' } | { kind: 'action'; id: string; action: RowAction };
