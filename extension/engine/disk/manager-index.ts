// pnpm's or yarn's record of what is installed. Vite keeps its bundles for as long as that file's text is the same.
import { randomBytes } from 'node:crypto';
import { readFileSync, utimesSync } from 'node:fs';
import { folderAt, type Project } from '../../../server/model/project/project';
import { writeWhole } from './move';
import { inspect, unnoticedByNpm, writablePath } from './node-modules';

const BLANK_LINES = /(\n +){12}$/;

/** Ends it with blank lines of random lengths, which mean nothing in YAML or JSON; or, for the last link, with none. */
export function varyManagerIndex(project: Project, hasLinks: boolean): void {
  const { root, manager } = project;
  const stats = manager.index && inspect(folderAt(project, manager.index));
  if (!manager.index || !stats || !stats.isFile()) return;
  const file = writablePath(root, manager.index);
  const before = readFileSync(file, 'utf8');
  const blanks = [...randomBytes(hasLinks ? 12 : 0)].map((byte) => `\n${' '.repeat(1 + (byte % 16))}`);
  const text = before.replace(BLANK_LINES, '') + blanks.join('');
  if (text === before) return;
  unnoticedByNpm(root, () => writeWhole(file, text, { fsync: false }));
  // yarn looks at node_modules again only where that is newer than this file.
  utimesSync(file, stats.atimeMs / 1000, stats.mtimeMs / 1000);
}
