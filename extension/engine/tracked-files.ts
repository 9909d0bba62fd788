// Writes package.json and the lock: whole or not at all, in their own style, and only when they changed.
import { existsSync, readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { sync as writeFileAtomic } from 'write-file-atomic';
import { parseJson } from '../../server/model/json';
import { styleOf } from '../../server/model/json-edit';

/** Returns whether it wrote. A new file gets `newText` as it is. */
export function writeTrackedFile(file: string, newText: string): boolean {
  const text = existsSync(file) ? inStyleOf(readFileSync(file, 'utf8'), JSON.parse(newText)) : newText;
  if (text !== undefined) writeFileAtomic(file, text);
  return text !== undefined;
}

function inStyleOf(oldText: string, value: unknown): string | undefined {
  const body = oldText.replace(/^\uFEFF/, '');
  if (isDeepStrictEqual(parseJson({ path: '', text: body }).value, value)) return undefined;
  const { indent, lineEnd } = styleOf(body);
  const byteOrderMark = oldText.slice(0, oldText.length - body.length);
  const ending = body.slice(body.trimEnd().length);
  return byteOrderMark + JSON.stringify(value, null, indent).replaceAll('\n', lineEnd) + ending;
}
