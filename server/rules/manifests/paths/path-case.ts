import type { Host } from '../../../model/host';
import type { Rule } from '../../rule';
import { localSpecifiers, rewrite } from '../written-specifiers';

export const pathCase: Rule = {
  code: 'path-case',
  severity: 'warning',
  explanation:
    "A path's letter case differs from the disk's. It works on macOS and Windows and fails on Linux. The safe fix takes the disk's spelling.",
  *check(project) {
    const { host } = project;
    for (const written of localSpecifiers(project)) {
      const { local, from, target, mustExist, place, entry } = written;
      const spelled =
        mustExist && local.anchor === 'relative' ? spellAsOnDisk(host, from, local.path) : undefined;
      if (spelled === undefined || spelled === local.path) continue;
      yield {
        place,
        entry,
        message: `The disk spells this ${spelled}, so it fails where letter case matters, as on Linux.`,
        blocksInstall: !written.isOptional && !host.files.kind(target ?? ''),
        fixes: () => [rewrite(written, `file:${spelled}`, 'Spell it as on the disk:', true)],
      };
    }
  },
};

/** Undefined when no spelling leads anywhere, or several do. */
function spellAsOnDisk({ files, platform }: Host, from: string, path: string): string | undefined {
  const segments: string[] = [];
  for (const segment of path.split('/')) {
    const names = /^\.{0,2}$/.test(segment) ? [segment] : files.names(platform.path.join(from, ...segments));
    const [match, rival] = names.includes(segment)
      ? [segment]
      : names.filter((name) => name.toLowerCase() === segment.toLowerCase());
    if (match === undefined || rival !== undefined) return undefined;
    segments.push(match);
  }
  return segments.join('/');
}
