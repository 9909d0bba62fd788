// Tells a save during a build from a file that the build itself writes and git does not ignore. Nothing says who wrote a
// file, so a change counts as a save, and sets off another build, until it has come with enough builds in a row.
import { BUILT_FOLDER, type Source } from '../../../../server/model/links/builds/facts';
import { oncePer } from '../../../../server/model/once-per';
import { isCode } from '../../../../server/model/text/is-code';

/** How many builds in a row must make a change before it is taken for the build's own. */
const EVIDENCE = { obvious: 1, sameBytes: 2, newData: 3, other: 8 };

export interface Change {
  file: string;
  /** `dist/` for a folder, `=lib/a.js` for the same bytes written again, `reports/*.json` for files that come or go, or the path. */
  key: string;
  evidence: number;
}

/** By key, how many builds in a row have made each change. */
export type Streaks = ReadonlyMap<string, number>;

/** The changes that are not known to be the build's own. */
export function findEdits(before: Source, after: Source, ownOutput: string[]): Change[] {
  const own = new Set(ownOutput);
  return changesBetween(before, after).filter(({ key }) => !own.has(key));
}

/** For the edits that came with one build. `learned` are now known to be its own. */
export function weigh(
  edits: Change[],
  earlier: Streaks,
): { streaks: Streaks; learned: Change[]; saves: Change[] } {
  const streaks = new Map(edits.map(({ key }) => [key, (earlier.get(key) ?? 0) + 1]));
  const isProven = ({ key, evidence }: Change): boolean => (streaks.get(key) ?? 0) >= evidence;
  return { streaks, learned: edits.filter(isProven), saves: edits.filter((edit) => !isProven(edit)) };
}

/** The keys of the changes that came while no build ran, which shows that a person makes them. */
export function findDisproved(afterBuild: Source, beforeNext: Source): Set<string> {
  const changes = changesBetween(afterBuild, beforeNext).filter(
    ({ evidence }) => evidence > EVIDENCE.sameBytes,
  );
  return new Set(changes.flatMap(({ key, file }) => [key, `=${file}`]));
}

function changesBetween(before: Source, after: Source): Change[] {
  const changes: Change[] = [];
  for (const file of before === after ? [] : new Set([...before.files.keys(), ...after.files.keys()])) {
    const [old, now] = [before.files.get(file), after.files.get(file)];
    if (old?.digest === now?.digest && old?.changed === now?.changed) continue;
    const obvious = BUILT_FOLDER.exec(file)?.[0] ?? (/\.(tsbuildinfo|log)$/.test(file) && file);
    if (obvious) changes.push({ file, key: obvious, evidence: EVIDENCE.obvious });
    else if (old?.digest === now?.digest) {
      changes.push({ file, key: `=${file}`, evidence: EVIDENCE.sameBytes });
    } else if (old && now) changes.push({ file, key: file, evidence: EVIDENCE.other });
    else {
      // A build may choose new names each time.
      const folder =
        parentsOf(file).findLast((each) => foldersOf(before).has(each) && foldersOf(after).has(each)) ?? '';
      const key = `${folder}*${extensionOf(file)}`;
      changes.push({ file, key, evidence: isCode(file) ? EVIDENCE.other : EVIDENCE.newData });
    }
  }
  return changes;
}

/** With its dot. A time or a number at the end of a name is none. */
export function extensionOf(file: string): string {
  return /\.[a-z]+\d?$/i.exec(file)?.[0] ?? '';
}

const foldersOf = oncePer(({ files }: Source) => new Set([...files.keys()].flatMap(parentsOf)));

/** Each with its slash, the outermost first. */
function parentsOf(file: string): string[] {
  return [...file.matchAll(/\//g)].map(({ index }) => file.slice(0, index + 1));
}
