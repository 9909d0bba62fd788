// Writes package.json and the lock: whole or not at all, in their own style, and only when they changed.
import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { parseJson } from '../../../server/model/text/json';
import { styleOf } from '../../../server/model/text/json-edit';
import { EngineError } from '../messages';
import { writeWhole } from './move';

/** Returns the files that it wrote. If one cannot be written, none stays changed. */
export function writeTrackedFiles(texts: [file: string, text: string][]): string[] {
  const oldTexts = new Map<string, string | undefined>();
  try {
    for (const [file, newText] of texts) {
      const oldText = existsSync(file) ? readFileSync(file, 'utf8') : undefined;
      const text = oldText === undefined ? singleSpaced(newText) : inStyleOf(oldText, JSON.parse(newText));
      if (text === undefined) continue;
      if (oldText !== undefined) requireUtf8(file);
      writeWhole(file, text);
      oldTexts.set(file, oldText);
    }
  } catch (error) {
    for (const [file, oldText] of oldTexts) {
      if (oldText === undefined) rmSync(file);
      else writeWhole(file, oldText);
    }
    throw error;
  }
  return [...oldTexts.keys()];
}

export function wouldChange([file, text]: [string, string]): boolean {
  return !existsSync(file) || inStyleOf(readFileSync(file, 'utf8'), JSON.parse(text)) !== undefined;
}

/** npm reads a file in another encoding, with its accented letters lost. Writing that back would lose them for good. */
export function requireUtf8(file: string): void {
  if (isUtf8(readFileSync(file))) return;
  const message = `${file} is not valid UTF-8 (it may be Windows-1252), so changing it would damage its text. Save it as UTF-8, and try again.`;
  throw new EngineError({ code: 'EENCODING', message, file });
}

/** Arborist ends each line of a new lock with all the line ends that follow the manifest's first brace. */
function singleSpaced(text: string): string {
  return text.replace(/(\r?\n)+/g, '$1');
}

function inStyleOf(oldText: string, value: unknown): string | undefined {
  const body = oldText.replace(/^\uFEFF/, '');
  if (isDeepStrictEqual(parseJson({ path: '', text: body }).value, value)) return undefined;
  const { indent, lineEnd } = styleOf(body);
  const byteOrderMark = oldText.slice(0, oldText.length - body.length);
  const ending = body.slice(body.trimEnd().length);
  return byteOrderMark + JSON.stringify(value, null, indent).replaceAll('\n', lineEnd) + ending;
}
