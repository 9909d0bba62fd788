import satisfies from 'semver/functions/satisfies';

export const PLAIN_RANGE = /^([\^~]?)(\d{1,9})\.(\d{1,9})\.(\d{1,9})$/;

export function isInRange(version: string | undefined, range: string): boolean {
  if (range === '*') return true;
  if (version === undefined) return false;
  if (version === range && /^\d{1,9}\.\d{1,9}\.\d{1,9}$/.test(range)) return true;
  // Most ranges have this form, and semver is slow to parse the thousands in a large lock.
  const wanted = PLAIN_RANGE.exec(range);
  const found = wanted && PLAIN_RANGE.exec(version);
  if (!wanted || !found || found[1]) return satisfies(version, range, true);

  const ahead = (part: number): number => Number(found[part]) - Number(wanted[part]);
  const [operator, major, minor] = [wanted[1], Number(wanted[2]), Number(wanted[3])];
  if (ahead(2) !== 0) return false;
  if (operator === '^' && major > 0) return (ahead(3) || ahead(4)) >= 0;
  const isPatchFree = operator === '~' || (operator === '^' && minor > 0);
  return ahead(3) === 0 && (isPatchFree ? ahead(4) >= 0 : ahead(4) === 0);
}
