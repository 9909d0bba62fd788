/** npm sorts names as English does. */
export function compareNames(one: string, other: string): number {
  return one.localeCompare(other, 'en');
}

export function sortedByName<Value>(section: Record<string, Value>): Record<string, Value> {
  return Object.fromEntries(Object.entries(section).sort(([one], [other]) => compareNames(one, other)));
}
