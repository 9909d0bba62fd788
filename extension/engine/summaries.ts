// Results in words, the same for the terminal and the editor.
import { stateWord } from '../../server/model/answers/dependency-row';
import type { PackageChange } from '../../server/model/changes/change';
import { PRODUCERS } from '../../server/model/installed/producers';
import type { LinkRecord } from '../../server/model/installed/link-records';
import type { Standing } from '../../server/model/links/builds/standing';
import type { PackageChanges, Packed } from './messages';
import type { CloneCommand } from './link-messages';
import type { HeldBack, Move } from './update-messages';
import type { CodeRequest, Vendoring, VendorPlan } from './vendor-messages';

export function summarizeInstall({
  added,
  changed,
  removed,
  written,
  planned,
  addedHashes,
}: PackageChanges): string {
  const counts: Record<string, number> = planned
    ? { 'would add': added, 'would change': changed, 'would remove': removed }
    : { added, changed, removed };
  const parts = Object.entries(counts)
    .filter(([, count]) => count > 0)
    .map(([verb, count]) => `${verb} ${countOf(count, 'package')}`);
  if (addedHashes) {
    parts.push(
      `${planned ? 'would add' : 'added'} the missing integrity hashes of ${countOf(addedHashes, 'package')} to the lockfile`,
    );
  }
  if (written.length > 0) parts.push(`${planned ? 'would save' : 'saved'} ${written.join(' and ')}`);
  return `${capitalized(parts.join(', ') || 'already up to date')}.`;
}

export function summarizeShrinkwrap(hasWritten: boolean): string {
  return hasWritten ? 'Wrote npm-shrinkwrap.json.' : 'npm-shrinkwrap.json is up to date.';
}

export function describeLink(
  { key, path, isSynced, producer = 'scripts' }: LinkRecord,
  arrow: string,
): string {
  return `${key} ${arrow} ${path}${isSynced ? ` (${PRODUCERS[producer].label})` : ''}`;
}

export function describeLinkState(link: LinkRecord & Standing, arrow: string): string {
  const state = stateWord(link);
  return describeLink(link, arrow) + (state ? `: ${state}` : '');
}

export function describeCommand(run: CloneCommand['run']): string {
  return typeof run === 'string' ? run : run.join(' ');
}

export function describeSync({ key, files }: { key: string; files: string[] }): string {
  return `Synced ${key}: ${files.length === 1 ? files.join() : countOf(files.length, 'file')}`;
}

export function describeModified({ modified, bundled }: Packed): string {
  const outcome = bundled.length > 0 ? 'are in the tarball' : 'are not in the tarball';
  return `The files of ${modified.join(', ')} were edited in node_modules, and the edits ${outcome}.`;
}

export function describeSize(bytes: number): string {
  return bytes < 1e5 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function countOf(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** As in "react-dom 18.2.0 -> 19.1.0, with react". */
export function describeMove(move: Move, arrow: string): string {
  const { name, from, to, range, isPeerRange, goesWith, deprecation } = move;
  if (isPeerRange) return `${name} peer range ${range.from} ${arrow} ${range.to}`;
  const notes = [goesWith && `, with ${goesWith}`, deprecation && ` (deprecated: ${deprecation})`];
  return `${name} ${from ? `${from} ${arrow} ` : ''}${to}${notes.filter(Boolean).join('')}`;
}

/** As in "eslint at 8.57.1, not 9.0.0". Packages with one reason, such as a registry that is down, share a group. */
export function groupHeldBack(held: HeldBack[]): { packages: string[]; reason: string }[] {
  const describe = ({ name, at, goal }: HeldBack): string =>
    at && goal ? `${name} at ${at}, not ${goal}` : name;
  return [...new Set(held.map(({ reason }) => reason))].map((reason) => ({
    packages: [...new Set(held.filter((each) => each.reason === reason).map(describe))],
    reason,
  }));
}

/** `ref` is the commit that the change is against, which has the earlier side's tarball if that is a local one. */
export function toCodeRequest(
  { name, from, to, origins: { before, after } }: PackageChange,
  ref?: string,
): CodeRequest {
  return {
    name,
    before: before && { ...before, version: from, ref },
    after: after && { ...after, version: to },
  };
}

export function describeVendoredUpdate(name: string): string {
  return `${name} is vendored, so no update moves it. Unvendor it first, if a newer version has the fix.`;
}

/** What was read back from the lock, which for `unvendor` may not be what was hoped for. */
export function describeVendoring({ isVendoring, packages }: VendorPlan, { versions }: Vendoring): string[] {
  return packages.map(({ name, version, replaces, goesWith }, index) => {
    const now = versions[index] ?? [];
    const reason = goesWith ? `, which ${goesWith.join(' and ')} needs` : '';
    if (isVendoring) return `Vendored ${name} ${version}${reason}.`;
    if (now.length === 0) return `Removed the vendored ${name}.`;
    if (now.some((each) => each.includes(':'))) return `${name} is now ${now.join(' and ')}.`;
    const isBack = now.every((each) => replaces.includes(each)) || replaces.length === 0;
    return `${name} is the published ${now.join(' and ')}${isBack ? ' again' : `. Before the fix it was ${replaces.join(' and ')}`}.`;
  });
}
