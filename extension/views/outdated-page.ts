// Runs inside the Outdated panel's webview. Text goes in as text nodes only.
import type { Step } from '../../server/model/answers/outdated-row';
import type { FromPage, RowAction, TableRow, ToPage } from './outdated-messages';

const COLUMNS = {
  package: 'Package',
  current: 'Current',
  wanted: 'Wanted',
  latest: 'Latest',
  location: 'Location',
};
const ACTION_LABELS = { install: 'Install', wanted: 'Update to wanted', latest: 'Update to latest' };

type Column = keyof typeof COLUMNS;

interface Order {
  column: Column;
  isDescending: boolean;
}

declare function acquireVsCodeApi(): {
  postMessage(message: FromPage): void;
  getState(): Order | undefined;
  setState(order: Order): void;
};

const vscode = acquireVsCodeApi();
const tableHolder = element('div');
const status = element('p', { role: 'status' });
let order = vscode.getState() ?? { column: 'package', isDescending: false };
let rows: TableRow[] = [];

document.body.append(tableHolder, status);
window.addEventListener('message', ({ data }: MessageEvent<ToPage>) => {
  status.textContent = data.status;
  // Redrawing between the press and release of a click would lose the click.
  if (JSON.stringify(data.rows) === JSON.stringify(rows)) return;
  rows = data.rows;
  draw();
});
document.addEventListener('keydown', moveBetweenRows);
vscode.postMessage({ kind: 'ready' });

function draw(): void {
  const { column, isDescending } = order;
  const sorted = rows.toSorted(
    (one, other) =>
      (isDescending ? -1 : 1) * one[column].localeCompare(other[column], 'en', { numeric: true }),
  );
  const headers = (Object.keys(COLUMNS) as Column[]).map(header);
  const table = element(
    'table',
    { ariaLabel: 'Outdated packages' },
    element(
      'thead',
      {},
      element('tr', {}, ...headers, element('th', { scope: 'col', ariaLabel: 'Actions' })),
    ),
    element('tbody', {}, ...sorted.map(tableRow)),
  );
  const focusedId = document.activeElement?.id;
  tableHolder.replaceChildren(...(rows.length > 0 ? [table] : []));
  if (focusedId) document.getElementById(focusedId)?.focus();
}

function header(column: Column): HTMLElement {
  const isSorted = order.column === column;
  const onclick = (): void => {
    order = { column, isDescending: isSorted && !order.isDescending };
    vscode.setState(order);
    draw();
  };
  const ariaSort = isSorted ? (order.isDescending ? 'descending' : 'ascending') : null;
  return element(
    'th',
    { scope: 'col', ariaSort },
    element('button', { id: column, onclick }, COLUMNS[column]),
  );
}

function tableRow(row: TableRow): HTMLElement {
  const buttons = row.actions.map((action) => actionButton(row, action));
  return element(
    'tr',
    { id: row.id, tabIndex: -1 },
    element('td', {}, row.package),
    element('td', { className: row.current === 'MISSING' ? 'version missing' : 'version' }, row.current),
    versionCell(row.wanted, row.wantedStep),
    versionCell(row.latest, row.latestStep),
    element('td', {}, row.location),
    element(
      'td',
      { className: 'actions' },
      ...buttons,
      row.error ? element('span', { className: 'error' }, row.error) : '',
    ),
  );
}

/** The size of the step is a word as well as a colour. */
function versionCell(version: string, step: Step | undefined): HTMLElement {
  return element(
    'td',
    { className: `version ${step ?? ''}` },
    version,
    ...(step ? [' ', element('small', {}, step)] : []),
  );
}

function actionButton({ id, package: name }: TableRow, action: RowAction): HTMLElement {
  const onclick = (): void => vscode.postMessage({ kind: 'action', id, action });
  const label = ACTION_LABELS[action];
  return element('button', { id: id + action, ariaLabel: `${label}: ${name}`, onclick }, label);
}

function moveBetweenRows(event: KeyboardEvent): void {
  if (event.key !== 'ArrowDown' && event.key !== 'ArrowUp') return;
  const all = [...document.querySelectorAll('tr')];
  const index = all.findIndex((row) => row.contains(document.activeElement));
  const next = all[index + (event.key === 'ArrowDown' ? 1 : -1)];
  (next?.querySelector('button') ?? next)?.focus();
  event.preventDefault();
}

function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}
