// npm sorts names as English does. Starting the collator takes longer than listing a hundred packages,
// so it is left for names that have more than these characters, which are given in its order.
const ORDER = '_-.@/0123456789abcdefghijklmnopqrstuvwxyz';
const PLAIN = /^[_\-.@/\da-z]*$/;

export function compareNames(one: string, other: string): number {
  if (!PLAIN.test(one) || !PLAIN.test(other)) return one.localeCompare(other, 'en');
  let index = 0;
  while (index < one.length && one[index] === other[index]) index++;
  if (index === one.length || index === other.length) return one.length - other.length;
  return ORDER.indexOf(one.charAt(index)) - ORDER.indexOf(other.charAt(index));
}

export function sortedByName<Value>(section: Record<string, Value>): Record<string, Value> {
  return Object.fromEntries(Object.entries(section).sort(([one], [other]) => compareNames(one, other)));
}
