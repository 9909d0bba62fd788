// The manual ships beside the server, so a code's link works offline and matches this version.
import path from 'node:path';
import { URI } from 'vscode-uri';
import { disk } from '../../model/disk/disk';

const PAGE = path.join(__dirname, '../docs/findings.md');
let lines: string[] | undefined;

/** By line, because an editor opens the page as text and does not know its headings. */
export function linkToExplanation(code: string): string {
  lines ??= disk.files.read(PAGE, Infinity)?.text.split(/\r?\n/) ?? [];
  return URI.file(PAGE)
    .with({ fragment: `L${Math.max(lines.indexOf(`### ${code}`), 0) + 1}` })
    .toString();
}
