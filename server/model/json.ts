// Reads JSON exactly as strictly as npm does. Positions are not kept: see json-position.ts.
import { printParseErrorCode, visit } from 'jsonc-parser';
import type { TextFile } from './host';

export type JsonObject = Record<string, unknown>;

export interface Json {
  /** Empty when there is a problem. */
  value: JsonObject;
  problem?: JsonProblem;
}

export interface JsonProblem {
  /** Follows the file's name in a sentence. */
  description: string;
  offset: number;
  length: number;
  /** Whether any JSON editor would point this out by itself. */
  isParseError: boolean;
}

const MAX_NESTING = 500;

export function parseJson(file: TextFile): Json {
  if (file.unreadable) return wholeFileProblem(file.unreadable);
  let value: unknown;
  try {
    value = JSON.parse(file.text);
  } catch {
    return file.text.trim()
      ? { value: {}, problem: findParseError(file.text) }
      : wholeFileProblem('is empty');
  }
  if (!isObject(value)) return wholeFileProblem('does not hold a JSON object');
  if (isNestedDeeperThan(value, MAX_NESTING))
    return wholeFileProblem(`is nested more than ${MAX_NESTING} levels deep`);
  return { value };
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

function wholeFileProblem(description: string): Json {
  return { value: {}, problem: { description, offset: 0, length: 1, isParseError: false } };
}

function isNestedDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((child) => isNestedDeeperThan(child, levels - 1));
}

function findParseError(text: string): JsonProblem {
  const conflict = /^<{7}( |$)/m.exec(text);
  if (conflict) {
    return {
      description: 'has merge conflict markers',
      offset: conflict.index,
      length: 7,
      isParseError: false,
    };
  }
  let problem: JsonProblem = { description: 'is not valid JSON', offset: 0, length: 1, isParseError: true };
  try {
    visit(
      text,
      {
        onError(code, offset, length) {
          const cause = describeParseError(printParseErrorCode(code), text, offset);
          problem = { description: `is not valid JSON: ${cause}`, offset, length, isParseError: true };
          throw new Error(cause);
        },
      },
      { disallowComments: true },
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
