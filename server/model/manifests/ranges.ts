// Whether a version is in a range. semver is slow to parse the thousands of ranges in a large lock, so the common forms
// are read here: `^1.2.3`, `~1.2`, `1.x`, `>= 4`, and several of those joined by `||`.
import satisfies from 'semver/functions/satisfies';

const NUMBER = '(0|[1-9]\\d{0,8})';
const RELEASE = new RegExp(`^${NUMBER}\\.${NUMBER}\\.${NUMBER}$`);
const COMMON_FORM = new RegExp(`^(\\^|~|>= ?|)${NUMBER}(?:\\.${NUMBER}(?:\\.${NUMBER}|\\.x)?|\\.x)?$`);

/** The versions from `least` on that have its first `fixed` numbers. */
interface Span {
  least: number[];
  fixed: number;
}

const MAX_REMEMBERED = 5000;
const remembered = new Map<string, Span[]>();

export function isInRange(version: string | undefined, range: string): boolean {
  if (range === '*') return true;
  if (version === undefined) return false;
  const spans = spansOf(range);
  const release = spans.length > 0 && RELEASE.exec(version);
  if (!release) return satisfies(version, range, true);
  return spans.some(({ least, fixed }) => {
    for (let part = 0; part < least.length; part++) {
      const ahead = Number(release[part + 1]) - (least[part] ?? 0);
      if (ahead !== 0) return ahead > 0 && part >= fixed;
    }
    return true;
  });
}

/** A no says nothing: the text may still be a range. */
export function isCommonRange(text: string): boolean {
  return text === '*' || spansOf(text).length > 0;
}

/** Empty for any other form. */
function spansOf(range: string): Span[] {
  let spans = remembered.get(range);
  if (!spans) {
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    const alternatives = range.split(' || ').map(readSpan);
    spans = alternatives.every((span) => span !== undefined) ? alternatives : [];
    remembered.set(range, spans);
  }
  return spans;
}

function readSpan(text: string): Span | undefined {
  const match = COMMON_FORM.exec(text);
  if (!match) return undefined;
  const least = match.slice(2).filter(Boolean).map(Number);
  switch (match[1]) {
    case '':
      return { least, fixed: 3 };
    case '~':
      return { least, fixed: 2 };
    case '^':
      return { least, fixed: least.findIndex((number) => number > 0) + 1 || 3 };
    default:
      return { least, fixed: 0 };
  }
}
