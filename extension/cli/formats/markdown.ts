// `changes --format markdown`. The project's text is always in a code span, where it cannot link, mention or format.
import {
  describeNote,
  describeVersions,
  groupChanges,
  summarizeChanges,
  UNGROUPED,
  type PackageChange,
} from '../../../server/model/changes/change';
import { oneLine } from '../terminal';

export function changesAsMarkdown(changes: PackageChange[], ref: string): string[] {
  if (changes.length === 0) return [`The lockfile changes no package against ${code(ref)}.`];
  return [
    `### Lock changes against ${code(ref)}`,
    '',
    `${summarizeChanges(changes)}.`,
    '',
    ...groupChanges(changes).flatMap(({ through, own, others }) => [
      `- ${own ? describe(own) : through === undefined ? `(${UNGROUPED})` : code(through)}`,
      ...others.map((change) => `  - ${describe(change)}`),
    ]),
  ];
}

function describe(each: PackageChange): string {
  const notes = each.notes.map((note) => describeNote(note, code)).join('; ');
  return [code(each.name), each.change, describeVersions(each, '→', code), notes && `⚠️ **${notes}**`]
    .filter(Boolean)
    .join(' ');
}

/** The fence is longer than any run of backticks in the text. */
function code(given: string): string {
  const text = oneLine(given) || ' ';
  const fence = '`'.repeat(
    (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0) + 1,
  );
  const padding = fence.length > 1 ? ' ' : '';
  return fence + padding + text + padding + fence;
}
