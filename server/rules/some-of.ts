const SHOWN = 3;

/** A list that is short enough for a message: `a, b, c and 4 more`. */
export function someOf(items: string[]): string {
  const shown = items.slice(0, SHOWN).join(', ');
  return items.length > SHOWN ? `${shown} and ${items.length - SHOWN} more` : shown;
}
