// Finds where a property is in a text. In JSON only the objects on the way are scanned, once per file, because a
// syntax tree of a large lock costs several times as much as parsing it. Another syntax brings its own outline.
import { createScanner, SyntaxKind } from 'jsonc-parser';
import type { TextFile } from '../host';
import { oncePer } from '../once-per';
import { endOfString } from './json';

export type JsonPath = readonly string[];

export interface Span {
  offset: number;
  length: number;
}

export interface Property {
  name: string;
  key: Span;
  value: Span;
}

/** Somewhere in a file. A property's position is worked out only when it is shown. */
export type Place = { file: TextFile } & ({ path: JsonPath; part: 'key' | 'value' } | { span: Span });

export interface Position {
  /** Both count from 0; `character` is in UTF-16 code units. */
  line: number;
  character: number;
}

export function spanOf(place: Place): Span {
  if ('span' in place) return place.span;
  return findProperty(place.file, place.path)?.[place.part] ?? { offset: 0, length: 1 };
}

/** Of two equal keys the last counts, as it does for npm. */
export function findProperty(file: TextFile, path: JsonPath): Property | undefined {
  let property: Property | undefined;
  for (const key of path) {
    property = propertiesByName(propertyListAt(file, property?.value.offset ?? 0)).get(key);
    if (!property) return undefined;
  }
  return property;
}

/** Each object's properties, by the offset where it starts. The top one is at 0. */
export type Outline = Map<number, Property[]>;

const outliners = new WeakMap<TextFile, (file: TextFile) => Outline>();

/** For the parser of a file that is not JSON. `outline` is called when a position is first asked for. */
export function setOutliner(file: TextFile, outline: (file: TextFile) => Outline): void {
  outliners.set(file, outline);
}

const scannedObjects = oncePer(
  (file: TextFile): Outline => outliners.get(file)?.(file) ?? new Map<number, Property[]>(),
);
const propertiesByName = oncePer(
  (properties: Property[]) => new Map(properties.map((each) => [each.name, each])),
);

/** The properties of the object that starts at `offset`, as written. Empty when no object starts there. */
export function propertyListAt(file: TextFile, offset: number): Property[] {
  const properties =
    scannedObjects(file).get(offset) ?? (outliners.has(file) ? [] : scanObject(file.text, offset));
  scannedObjects(file).set(offset, properties);
  return properties;
}

function scanObject(text: string, offset: number): Property[] {
  const properties: Property[] = [];
  const scanner = createScanner(text, true);
  scanner.setPosition(offset);
  if (scanner.scan() !== SyntaxKind.OpenBraceToken) return properties;

  while (scanner.scan() === SyntaxKind.StringLiteral) {
    const name = scanner.getTokenValue();
    const key = { offset: scanner.getTokenOffset(), length: scanner.getTokenLength() };
    scanner.scan();
    const token = scanner.scan();
    const start = scanner.getTokenOffset();
    if (token === SyntaxKind.OpenBraceToken || token === SyntaxKind.OpenBracketToken) {
      scanner.setPosition(endOfContainer(text, start));
    }
    properties.push({ name, key, value: { offset: start, length: scanner.getPosition() - start } });
    if (scanner.scan() !== SyntaxKind.CommaToken) break;
  }
  return properties;
}

/** Skips an object or array without making tokens of what is in it. */
function endOfContainer(text: string, start: number): number {
  let depth = 0;
  for (let index = start; index < text.length; index++) {
    const character = text[index];
    if (character === '"') index = endOfString(text, index);
    else if (character === '/') index = endOfComment(text, index);
    else if (character === '{' || character === '[') depth++;
    else if ((character === '}' || character === ']') && --depth === 0) return index + 1;
  }
  return text.length;
}

/** The offset of the last character of the comment that opens at `start`. bun allows comments in its JSON. */
function endOfComment(text: string, start: number): number {
  const closer = text[start + 1] === '*' ? /\*\//g : /[\r\n]/g;
  closer.lastIndex = start + 2;
  return closer.test(text) ? closer.lastIndex - 1 : text.length;
}

const lineStartsOf = oncePer(({ text }: TextFile) => {
  const starts = [0];
  for (const lineEnd = /\r\n?|\n/g; lineEnd.test(text);) starts.push(lineEnd.lastIndex);
  return starts;
});

export function offsetAt(file: TextFile, { line, character }: Position): number {
  return (lineStartsOf(file)[line] ?? file.text.length) + character;
}

export function positionAt(file: TextFile, offset: number): Position {
  const starts = lineStartsOf(file);
  const within = Math.min(offset, file.text.length);
  let line = 0;
  for (let after = starts.length; after - line > 1;) {
    const middle = (line + after) >>> 1;
    if ((starts[middle] ?? 0) <= within) line = middle;
    else after = middle;
  }
  return { line, character: within - (starts[line] ?? 0) };
}
