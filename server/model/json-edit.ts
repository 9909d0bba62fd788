// Edits that change no byte but the ones they are about.
import type { TextFile } from './host';
import { findProperty, propertiesAt, spanOf, type JsonPath, type Span } from './json-position';

export interface TextEdit extends Span {
  file: TextFile;
  newText: string;
}

export interface JsonStyle {
  indent: string;
  lineEnd: string;
}

export function replaceValue(file: TextFile, path: JsonPath, value: string): TextEdit {
  return { file, ...spanOf({ file, path, part: 'value' }), newText: JSON.stringify(value) };
}

/** Adds `name` to a top-level section such as `dependencies`, which is created if need be. */
export function addToSection(file: TextFile, section: string, name: string, value: string): TextEdit {
  const { indent, lineEnd } = styleOf(file.text);
  const lineAt = (depth: number): string => (indent ? lineEnd + indent.repeat(depth) : '');
  const colon = indent ? ': ' : ':';
  const entry = JSON.stringify(name) + colon + JSON.stringify(value);
  const wholeSection = `{${lineAt(2)}${entry}${lineAt(1)}}`;
  const insert = (offset: number, newText: string): TextEdit => ({ file, offset, length: 0, newText });

  const existing = findProperty(file, [section]);
  if (!existing) {
    const property = lineAt(1) + JSON.stringify(section) + colon + wholeSection;
    const last = [...propertiesAt(file, 0).values()].at(-1)?.value;
    return last
      ? insert(last.offset + last.length, `,${property}`)
      : insert(file.text.indexOf('{') + 1, property);
  }
  const siblings = [...propertiesAt(file, existing.value.offset)];
  const last = siblings.at(-1)?.[1].value;
  if (!last) return { file, ...existing.value, newText: wholeSection };
  const next = siblings.find(([sibling]) => sibling.localeCompare(name, 'en') > 0)?.[1].key;
  return next
    ? insert(next.offset, `${entry},${lineAt(2)}`)
    : insert(last.offset + last.length, `,${lineAt(2)}${entry}`);
}

/** The indent is empty for JSON on one line; an empty object says nothing, so it gets npm's default. */
export function styleOf(text: string): JsonStyle {
  const indented = /^\s*\{\s*\n([ \t]*)"/.exec(text);
  return {
    indent: indented?.[1] ?? (text.includes('"') ? '' : '  '),
    lineEnd: text.includes('\r\n') ? '\r\n' : '\n',
  };
}
