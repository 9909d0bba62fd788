// Reads JSON exactly as strictly as npm does, or as bun does. Positions are not kept: see position.ts.
import { parse, printParseErrorCode, visit } from 'jsonc-parser';
import type { TextFile } from '../host';

export type JsonObject = Record<string, unknown>;

export interface Json {
  /** Empty when there is a problem. */
  value: JsonObject;
  problem?: TextProblem;
}

export interface TextProblem {
  /** Follows the file's name in a sentence. */
  description: string;
  offset: number;
  length: number;
  /** Whether any JSON editor would point this out by itself. */
  isParseError: boolean;
  /** The first marker of each hunk, when the problem is a merge conflict. */
  conflicts?: { offset: number; length: number }[];
}

export const MAX_NESTING = 500;

/** With `isLenient`, comments and trailing commas are allowed. */
export function parseJson(file: TextFile, { isLenient = false } = {}): Json {
  const { text, unreadable } = file;
  if (unreadable) return wholeFileProblem(unreadable);
  // Before parsing, which would need many times the file's size in memory.
  if (isNestedTooDeeply(text)) {
    return findConflicts(text) ?? wholeFileProblem(`is nested more than ${MAX_NESTING} levels deep`);
  }
  let value: unknown;
  try {
    value = isLenient ? parseLeniently(text) : JSON.parse(text);
  } catch {
    if (!text.trim()) return wholeFileProblem('is empty');
    return (
      findConflicts(text) ?? {
        value: {},
        problem: findParseError(text, isLenient) ?? wholeFileProblem('is not valid JSON').problem,
      }
    );
  }
  return isObject(value) ? { value } : wholeFileProblem('does not hold a JSON object');
}

function parseLeniently(text: string): unknown {
  try {
    // A string has no line break in it, so these commas are outside any. One that follows no value stays an error.
    // JSON.parse is several times faster.
    return JSON.parse(text.replace(/,(?=\r?\n *[}\]])(?<![{[]\s*,)/g, ''));
  } catch (error) {
    if (findParseError(text, true)) throw error;
    return parse(text);
  }
}

/** A parsed file of any syntax. */
export interface ParsedFile extends Json {
  file: TextFile;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function asObject(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}

export function asString(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

export function asStrings(value: unknown): string[] {
  return Array.isArray(value) ? value.filter((item) => typeof item === 'string') : [];
}

export function wholeFileProblem(description: string): Json {
  return { value: {}, problem: { description, offset: 0, length: 1, isParseError: false } };
}

/** What holds no bracket that counts and no escape. It takes a bounded number of pieces, so that it needs little memory. */
const UNTIL_BRACKET = /(?:[^"{}[\]]+|"[^"\\]*"){0,100}/y;

function isNestedTooDeeply(text: string): boolean {
  let depth = 0;
  for (let index = 0; index < text.length; index++) {
    UNTIL_BRACKET.lastIndex = index;
    UNTIL_BRACKET.test(text);
    index = UNTIL_BRACKET.lastIndex;
    const character = text[index];
    if (character === '"') index = endOfString(text, index);
    else if (character === '}' || character === ']') depth--;
    else if ((character === '{' || character === '[') && ++depth > MAX_NESTING) return true;
  }
  return false;
}

/** The offset of the quote that closes the string which opens at `start`. */
export function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return text.length;
}

export function findConflicts(text: string): Json | undefined {
  const markers = [...text.matchAll(/^([<|=>])\1{6,}( .*)?$/gm)];
  // A hunk that someone began to resolve by hand has lost its first marker.
  const conflicts = markers
    .filter((marker, index) => index === 0 || marker[1] === '<' || markers[index - 1]?.[1] === '>')
    .map((marker) => ({ offset: marker.index, length: marker[0].length }));
  const [first] = conflicts;
  return (
    first && {
      value: {},
      problem: { description: 'has merge conflict markers', ...first, isParseError: false, conflicts },
    }
  );
}

function findParseError(text: string, isLenient: boolean): TextProblem | undefined {
  let problem: TextProblem | undefined;
  try {
    visit(
      text,
      {
        onError(code, offset, length) {
          const cause = describeParseError(printParseErrorCode(code), text, offset);
          problem = { description: `is not valid JSON: ${cause}`, offset, length, isParseError: !isLenient };
          throw new Error(cause);
        },
      },
      { disallowComments: !isLenient, allowTrailingComma: isLenient },
    );
  } catch {
    // Thrown above to stop at the first error, or by the parser when the nesting overflows its stack.
  }
  return problem;
}

function describeParseError(code: string, text: string, offset: number): string {
  if (code === 'InvalidCommentToken') return 'npm does not allow comments';
  if (offset >= text.length) return 'it ends too early';
  const closesAfterComma = /[}\]]/.test(text.charAt(offset)) && text.slice(0, offset).trimEnd().endsWith(',');
  if (closesAfterComma) return 'npm does not allow a trailing comma';
  return code.replace(/\B[A-Z]/g, ' $&').toLowerCase();
}
