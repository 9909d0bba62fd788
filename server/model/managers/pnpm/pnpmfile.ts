// What can be told of a pnpmfile without running it.
import type { TextFile } from '../../host';
import { oncePer } from '../../once-per';
import { folderAt, type Project } from '../../project/project';
import { does } from './version';

interface Pnpmfile {
  file: TextFile;
  /** The words of its code and its strings, and not of its comments. Among them is each package that it names. */
  words: Set<string>;
}

export function readPnpmfile(project: Project, version: string | undefined): Pnpmfile | undefined {
  const names =
    does(version, 'loadsEsmHooks') === false ? ['.pnpmfile.cjs'] : ['.pnpmfile.mjs', '.pnpmfile.cjs'];
  const file = names
    .map((name) => project.host.files.read(folderAt(project, name), 1024 * 1024))
    .find(Boolean);
  return file && { file, words: wordsIn(file) };
}

/** A string is matched so that a `//` or `/*` inside it opens no comment, and an escape for the sake of patterns. */
const STRING_OR_COMMENT = /\\.|'[^'\n]*'|"[^"\n]*"|`[^`]*`|(\/\/.*|\/\*[^]*?(?:\*\/|$))/g;

const wordsIn = oncePer(({ text }: TextFile): Set<string> => {
  const code = text.replace(STRING_OR_COMMENT, (match, comment?: string) => (comment ? ' ' : match));
  return new Set(code.match(/[\w@/-]+(\.[\w-]+)*/g)?.flatMap((word) => [word, ...word.split('.')]));
});
