// Results in words, the same for the terminal and the editor.
import type { InstallResult } from './messages';

export function summarizeInstall({ added, changed, removed, written }: InstallResult): string {
  const parts = Object.entries({ added, changed, removed })
    .filter(([, count]) => count > 0)
    .map(([verb, count]) => `${verb} ${countOf(count, 'package')}`);
  if (written.length > 0) parts.push(`saved ${written.join(' and ')}`);
  return `${capitalized(parts.join(', ') || 'already up to date')}.`;
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function countOf(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
