// Edits that change no byte but the ones they are about.
import type { TextFile } from '../host';
import { findProperty, propertyListAt, spanOf, type JsonPath, type Property, type Span } from './position';

export interface TextEdit extends Span {
  file: TextFile;
  newText: string;
}

interface JsonStyle {
  indent: string;
  lineEnd: string;
}

export function replaceValue(file: TextFile, path: JsonPath, value: string): TextEdit {
  const span = spanOf({ file, path, part: 'value' });
  // A YAML value keeps its quotes, or its lack of them, where it can.
  const quote = /\.ya?ml$/.test(file.path) ? (/["']/.exec(file.text.charAt(span.offset))?.[0] ?? '') : '"';
  const isPlain = quote !== '"' && /^[\w^~][\w^~@/.:+-]*[\w.]$/.test(value) && Number.isNaN(Number(value));
  return { file, ...span, newText: isPlain ? quote + value + quote : JSON.stringify(value) };
}

/** Creates the objects on the way if need be. A new key goes in alphabetical order, or at the top level last. */
export function setValue(file: TextFile, path: JsonPath, value: string | object): TextEdit {
  const { indent, lineEnd } = styleOf(file.text);
  const lineAt = (depth: number): string => (indent ? lineEnd + indent.repeat(depth) : '');
  const propertyAt = (depth: number): string =>
    `${JSON.stringify(path[depth])}${indent ? ': ' : ':'}${valueAt(depth + 1)}`;
  const valueAt = (depth: number): string =>
    depth === path.length
      ? JSON.stringify(value, null, indent).replaceAll('\n', lineAt(depth))
      : `{${lineAt(depth + 1)}${propertyAt(depth)}${lineAt(depth)}}`;

  let depth = path.length;
  while (depth > 0 && !findProperty(file, path.slice(0, depth))) depth--;
  const start = file.text.indexOf('{');
  const existing = findProperty(file, path.slice(0, depth))?.value ?? {
    offset: start,
    length: file.text.lastIndexOf('}') + 1 - start,
  };

  const siblings = depth === path.length ? [] : propertyListAt(file, existing.offset);
  const last = siblings.at(-1)?.value;
  if (!last) return { file, ...existing, newText: valueAt(depth) };
  const next =
    depth === 0 ? undefined : siblings.find(({ name }) => name.localeCompare(path[depth] ?? '', 'en') > 0);
  return next
    ? { file, offset: next.key.offset, length: 0, newText: `${propertyAt(depth)},${lineAt(depth + 1)}` }
    : {
        file,
        offset: last.offset + last.length,
        length: 0,
        newText: `,${lineAt(depth + 1)}${propertyAt(depth)}`,
      };
}

/** With its comma. The property has to be there. */
export function removeProperty(file: TextFile, path: JsonPath): TextEdit {
  const siblings = propertyListAt(file, findProperty(file, path.slice(0, -1))?.value.offset ?? 0);
  const index = siblings.findLastIndex(({ name }) => name === path.at(-1));
  const [previous, own, next] = [siblings[index - 1], siblings[index], siblings[index + 1]];
  const endOf = ({ value }: Property): number => value.offset + value.length;
  const offset = previous ? endOf(previous) : (own?.key.offset ?? 0);
  const end = next && !previous ? next.key.offset : own ? endOf(own) : 0;
  return { file, offset, length: end - offset, newText: '' };
}

/** In order, less any that overlaps an earlier one in the same file. */
export function withoutOverlaps(edits: TextEdit[]): TextEdit[] {
  const ends = new Map<TextFile, number>();
  return edits
    .toSorted((one, other) => one.offset - other.offset)
    .filter(({ file, offset, length }) => offset >= (ends.get(file) ?? 0) && ends.set(file, offset + length));
}

/** The text of a file after those of the edits that are for it. */
export function applyEdits(file: TextFile, edits: TextEdit[]): string {
  let text = '';
  let copied = 0;
  for (const { offset, length, newText } of withoutOverlaps(edits.filter((edit) => edit.file === file))) {
    text += file.text.slice(copied, offset) + newText;
    copied = offset + length;
  }
  return text + file.text.slice(copied);
}

/** The indent is empty for JSON on one line; an empty object says nothing, so it gets npm's default. */
export function styleOf(text: string): JsonStyle {
  // Conflict markers may come before and after the brace.
  const indented = /^(?:<.*\r?\n)?\s*\{\s*\n(?:<.*\r?\n)?([ \t]*)"/.exec(text);
  return {
    indent: indented?.[1] ?? (text.includes('"') ? '' : '  '),
    lineEnd: text.includes('\r\n') ? '\r\n' : '\n',
  };
}
