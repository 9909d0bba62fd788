// Writes package.json and the lock: whole or not at all, in their own style, and only when they changed.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { sync as writeFileAtomic } from 'write-file-atomic';
import { parseJson } from '../../server/model/json';
import { styleOf } from '../../server/model/json-edit';

/** Returns the files that it wrote. A new file gets its text as it is. If one cannot be written, none stays changed. */
export function writeTrackedFiles(texts: [file: string, text: string][]): string[] {
  const oldTexts = new Map<string, string | undefined>();
  try {
    for (const [file, newText] of texts) {
      const oldText = existsSync(file) ? readFileSync(file, 'utf8') : undefined;
      const text = oldText === undefined ? newText : inStyleOf(oldText, JSON.parse(newText));
      if (text === undefined) continue;
      writeFileAtomic(file, text);
      oldTexts.set(file, oldText);
    }
  } catch (error) {
    for (const [file, oldText] of oldTexts) {
      if (oldText === undefined) rmSync(file);
      else writeFileAtomic(file, oldText);
    }
    throw error;
  }
  return [...oldTexts.keys()];
}

function inStyleOf(oldText: string, value: unknown): string | undefined {
  const body = oldText.replace(/^\uFEFF/, '');
  if (isDeepStrictEqual(parseJson({ path: '', text: body }).value, value)) return undefined;
  const { indent, lineEnd } = styleOf(body);
  const byteOrderMark = oldText.slice(0, oldText.length - body.length);
  const ending = body.slice(body.trimEnd().length);
  return byteOrderMark + JSON.stringify(value, null, indent).replaceAll('\n', lineEnd) + ending;
}
