// One row of the Outdated panel's table. Runs inside the webview.
import type { Step } from '../../../server/model/answers/outdated-row';
import { element } from '../page-element';
import type { FromPage, TableRow } from './messages';

export function tableRow(
  row: TableRow,
  tickBox: HTMLElement,
  send: (message: FromPage) => void,
): HTMLElement {
  const { id, page, error, deprecations } = row;
  const buttons = buttonsOf(row).map(([label, message]) =>
    element(
      'button',
      { id: id + label, ariaLabel: `${label}: ${row.package}`, onclick: () => send(message) },
      label,
    ),
  );
  const name = page ? element('a', { id: `${id}page`, href: page, title: page }, row.package) : row.package;
  const [deprecation] = deprecations.filter(([version]) => version === row.current).concat(deprecations);
  return element(
    'tr',
    { id, tabIndex: -1 },
    element('td', { className: 'name', title: row.package }, tickBox, name),
    versionCell(row, row.current),
    versionCell(row, row.wanted, row.wantedStep),
    versionCell(row, row.latest, row.latestStep),
    element('td', { className: 'name', title: row.location }, row.location),
    element(
      'td',
      { className: 'actions' },
      ...buttons,
      error ? element('span', { className: 'error' }, error) : '',
      deprecation
        ? element('div', { className: 'deprecated' }, `${deprecation[0]} is deprecated: ${deprecation[1]}`)
        : '',
    ),
  );
}

function buttonsOf({ id, goals, fix, current, wanted, latest }: TableRow): [string, FromPage][] {
  if (fix) return [[fix, { kind: 'fix', ids: [id] }]];
  return goals
    .filter((goal) => goal === 'wanted' || latest !== wanted)
    .map((goal) => [
      current === 'MISSING' ? 'Install' : `Update to ${goal}`,
      { kind: 'update', ids: [id], goal },
    ]);
}

/** The size of the step is a word as well as a colour. */
function versionCell({ deprecations }: TableRow, version: string, step?: Step): HTMLElement {
  const reason = new Map(deprecations).get(version);
  return element(
    'td',
    { className: `version ${version === 'MISSING' ? 'missing' : (step ?? '')}` },
    reason ? element('del', { title: `Deprecated: ${reason}` }, version) : version,
    ...(step ? [' ', element('small', {}, step)] : []),
  );
}
