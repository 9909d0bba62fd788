import { isInRange } from './ranges';

/** What to put before a new version so that it keeps a range's style: exact, `~` or `^`. */
export function rangeOperator(range: string): '' | '~' | '^' {
  if (/^\d+\.\d+\.\d+\S*$/.test(range)) return '';
  return range.startsWith('~') ? '~' : '^';
}

/** A range for a newer version, in the style of the old one. One that is open upwards stays as it is. */
export function raisedRange(range: string, version: string): string {
  const isSimple = /^[\^~=v]?\d[^\s|]*$/.test(range);
  if (!isSimple && (!/^[\d\s^~<>=*x]|^$/.test(range) || isInRange(version, range || '*'))) return range;
  return range.includes('||') ? `${range} || ^${version}` : rangeOperator(range) + version;
}
