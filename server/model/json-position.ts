// Finds where a property is in a JSON text. Only the objects on the way are scanned, once per file,
// because a syntax tree of a large lock costs several times as much as parsing it.
import { createScanner, SyntaxKind } from 'jsonc-parser';
import type { TextFile } from './host';

export type JsonPath = readonly string[];

export interface Span {
  offset: number;
  length: number;
}

export interface Property {
  key: Span;
  value: Span;
}

/** Somewhere in a file. A property's position is worked out only when it is shown. */
export type Place = { file: TextFile } & ({ path: JsonPath; part: keyof Property } | { span: Span });

export interface Position {
  /** Both count from 0; `character` is in UTF-16 code units. */
  line: number;
  character: number;
}

export function spanOf(place: Place): Span {
  if ('span' in place) return place.span;
  return findProperty(place.file, place.path)?.[place.part] ?? { offset: 0, length: 1 };
}

export function findProperty(file: TextFile, path: JsonPath): Property | undefined {
  let property: Property | undefined;
  for (const key of path) {
    property = propertiesAt(file, property?.value.offset ?? 0).get(key);
    if (!property) return undefined;
  }
  return property;
}

const scannedObjects = new WeakMap<TextFile, Map<number, Map<string, Property>>>();

/** The properties of the object that starts at `offset`. Of two equal keys the last counts, as for npm. */
export function propertiesAt(file: TextFile, offset: number): Map<string, Property> {
  const objects = scannedObjects.get(file) ?? new Map<number, Map<string, Property>>();
  const properties = objects.get(offset) ?? scanObject(file.text, offset);
  scannedObjects.set(file, objects.set(offset, properties));
  return properties;
}

function scanObject(text: string, offset: number): Map<string, Property> {
  const properties = new Map<string, Property>();
  const scanner = createScanner(text, true);
  scanner.setPosition(offset);
  if (scanner.scan() !== SyntaxKind.OpenBraceToken) return properties;

  while (scanner.scan() === SyntaxKind.StringLiteral) {
    const name = scanner.getTokenValue();
    const key = { offset: scanner.getTokenOffset(), length: scanner.getTokenLength() };
    scanner.scan();
    let depth = depthChange(scanner.scan());
    const start = scanner.getTokenOffset();
    while (depth > 0 && scanner.getToken() !== SyntaxKind.EOF) depth += depthChange(scanner.scan());
    properties.set(name, { key, value: { offset: start, length: scanner.getPosition() - start } });
    if (scanner.scan() !== SyntaxKind.CommaToken) break;
  }
  return properties;
}

function depthChange(token: SyntaxKind): number {
  if (token === SyntaxKind.OpenBraceToken || token === SyntaxKind.OpenBracketToken) return 1;
  return token === SyntaxKind.CloseBraceToken || token === SyntaxKind.CloseBracketToken ? -1 : 0;
}

const lineStartsByFile = new WeakMap<TextFile, number[]>();

export function positionAt(file: TextFile, offset: number): Position {
  const starts =
    lineStartsByFile.get(file) ??
    [0].concat(Array.from(file.text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length));
  lineStartsByFile.set(file, starts);

  const within = Math.min(offset, file.text.length);
  let line = 0;
  for (let after = starts.length; after - line > 1;) {
    const middle = (line + after) >>> 1;
    if ((starts[middle] ?? 0) <= within) line = middle;
    else after = middle;
  }
  return { line, character: within - (starts[line] ?? 0) };
}
