import type { TextFile } from '../../model/host';
import { oncePer } from '../../model/once-per';
import { SECTIONS } from '../../model/package';
import { findProperty, propertyListAt } from '../../model/text/position';
import type { Report, Rule } from '../rule';

export const duplicateDependency: Rule = {
  code: 'duplicate-dependency',
  severity: 'warning',
  explanation:
    'A name is in one section twice. npm uses the last and drops the other without a word. The safe fix removes the one that npm ignores.',
  check: ({ members }) =>
    members.flatMap(({ manifest }) => (manifest.problem ? [] : duplicatesIn(manifest.file))),
};

const duplicatesIn = oncePer((file: TextFile): Report[] => [...findDuplicates(file)]);

function* findDuplicates(file: TextFile): Generator<Report> {
  for (const section of [...Object.keys(SECTIONS), 'overrides']) {
    const properties = propertyListAt(file, findProperty(file, [section])?.value.offset ?? file.text.length);
    for (const [index, { name, key }] of properties.entries()) {
      const used = findProperty(file, [section, name]);
      const next = properties[index + 1];
      if (!used || !next || used.key === key) continue;
      const removal = { file, offset: key.offset, length: next.key.offset - key.offset, newText: '' };
      yield {
        place: { file, span: key },
        message: `${name} is in ${section} again further on, so npm ignores this one.`,
        related: { place: { file, span: used.key }, message: 'npm uses this one' },
        fixes: () => [{ kind: 'edit', title: 'Remove this one', edits: [removal], isSafe: true }],
      };
    }
  }
}
