// The words of a row in the Dependencies view. A narrow sidebar cuts off the end, so states come first and a path last.
import { PRODUCERS } from '../../server/model/installed/producers';
import {
  rowLabel,
  rowRemarks,
  stateWord,
  vendoredWord,
  type DependencyRow,
} from '../../server/model/answers/dependency-row';
import { nameAndVersion } from '../../server/model/package';

const TYPE_WORDS = {
  prod: '',
  dev: 'dev',
  optional: 'optional',
  peer: 'peer',
  peerOptional: 'optional peer',
  workspace: 'workspace',
};

interface RowWords {
  label: string;
  description: string;
  /** For a screen reader, which cuts nothing off. */
  spoken: string;
}

export function wordRow(row: DependencyRow, { isCycle = false, isHeld = false } = {}): RowWords {
  const { link, brokenLink } = row;
  const label = rowLabel(row, { local: '→', link: '→' });
  const remarks = isCycle ? [...rowRemarks({ ...row, isDeduped: false }), 'cycle'] : rowRemarks(row);
  const scripts = row.hasDeniedScript ? 'scripts denied' : isHeld && 'scripts held';
  const [state, type] = [link && stateWord(link), row.type && TYPE_WORDS[row.type]];
  const all = joined([scripts, state, link && 'linked', vendoredWord(row), type, ...remarks]);
  const spoken = [label, all].filter(Boolean).join(' ');
  if (link) {
    const states =
      joined([
        state,
        link.isOutOfRange && 'out of range',
        link.isSynced && PRODUCERS[link.producer ?? 'scripts'].label,
      ]) || 'linked';
    const rest = rowRemarks({ ...row, link: undefined, isDeduped: row.isDeduped && !isCycle });
    const description = joined([`${states} → ${link.path}`, type, ...rest, isCycle && 'cycle']);
    return { label: nameAndVersion(row), description, spoken };
  }
  if (!brokenLink) return { label, description: all, spoken };
  const others = remarks.filter((remark) => !remark.endsWith(brokenLink.path));
  return {
    label,
    description: joined([`broken link → ${brokenLink.path}`, scripts, type, ...others]),
    spoken,
  };
}

function joined(words: (string | false | undefined)[]): string {
  return [...new Set(words)].filter(Boolean).join(' · ');
}
