/** What to put before a new version so that it keeps a range's style: exact, `~` or `^`. */
export function rangeOperator(range: string): '' | '~' | '^' {
  if (/^\d+\.\d+\.\d+\S*$/.test(range)) return '';
  return range.startsWith('~') ? '~' : '^';
}
