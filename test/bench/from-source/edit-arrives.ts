// After every source file was edited, each subpath must run at least one of the edits in Node.
import type { Subject } from './app';
import type { Published } from './observe';
import { runProbe } from './sandbox';

const ENOUGH_MISSES = 4;

export function findMissedEdits(subject: Subject, published: Published, linkOutput: string): string[] {
  const excused = wordsAboutPublished(linkOutput);
  const misses: string[] = [];
  for (const { way, specifiers, first } of published.ways) {
    if (way !== 'import' && way !== 'require') continue;
    let waiting = specifiers.filter((specifier) => {
      const { file, isForScriptTag } = first.files![specifier]!;
      // The package's own name is in most sentences, so it does not excuse the main entry.
      const names =
        specifier === subject.name ? [file] : [file, specifier, specifier.slice(subject.name.length + 1)];
      return (
        !isForScriptTag &&
        !names.some((name) => excused.has(`./${name}`) || (/[./]/.test(name) && excused.has(name)))
      );
    });
    // A module runs once in a process, so only the first specifier of each process can be shown to miss.
    while (waiting.length > 0 && misses.length < ENOUGH_MISSES) {
      const silent: string[] = runProbe(subject, { task: 'edits', way, specifiers: waiting });
      if (silent[0] === waiting[0]) misses.push(`${way}: no edit arrives in ${silent.shift()}`);
      waiting = silent;
    }
  }
  return misses;
}

/** Takes the words of each line that says "published", and of the indented lines under it. */
function wordsAboutPublished(output: string): Set<string> {
  const passages = output.match(/^.*\bpublished\b.*(\n[ \t]+.*)*/gm) ?? [];
  const words = passages.flatMap((passage) => passage.split(/[\s,;:()"'`]+/));
  return new Set(words.map((word) => word.replace(/\.$/, '')));
}
