// The format of yarn 1's lock: lines that are `key value`, or `key, key:` with the lines below indented by two more.
// yarn's own parser gives no positions, and never returns from a file that is cut short inside a string.
import type { TextFile } from '../../host';
import { MAX_NESTING, type Json, type JsonObject } from '../../text/json';
import { findProblemBeforeParsing } from '../../text/limits';
import { setOutliner, type Outline, type Span } from '../../text/position';

const TOKEN = /"(?:[^"\\]|\\.)*"|[^\s",:#][^\s,:]*|\S/g;

interface Line {
  offset: number;
  depth: number;
  /** As yarn would list them. */
  keys: string[];
  key: Span;
  /** Undefined when an object follows. */
  value?: { text: string; span: Span };
}

/** Several keys of one value become one key, joined by a comma and a space. */
export function parseYarnSyntax(file: TextFile): Json {
  const problem = findProblemBeforeParsing(file);
  if (problem) return problem;
  const top = Object.create(null) as JsonObject;
  const open = [top];
  for (const line of linesOf(file.text)) {
    const parent = 'fault' in line || line.depth >= MAX_NESTING ? undefined : open[line.depth];
    if (!parent || 'fault' in line) {
      const fault = 'fault' in line ? line.fault : 'is indented too far';
      const description = `is not in yarn's format: this line ${fault}`;
      return { value: {}, problem: { description, offset: line.offset, length: 1, isParseError: false } };
    }
    open.length = line.depth + 1;
    const value = line.value?.text ?? (Object.create(null) as JsonObject);
    parent[line.keys.join(', ')] = value;
    if (typeof value !== 'string') open.push(value);
  }
  setOutliner(file, outline);
  return { value: top };
}

function outline({ text }: TextFile): Outline {
  const objects: Outline = new Map([[0, []]]);
  const open: Span[] = [];
  for (const line of linesOf(text)) {
    if ('fault' in line) continue;
    const { keys, key, depth } = line;
    // An object's span starts at its colon.
    const value = line.value?.span ?? { offset: key.offset + key.length, length: 1 };
    open.length = depth;
    objects.get(open.at(-1)?.offset ?? 0)?.push({ name: keys.join(', '), key, value });
    for (const outer of open) outer.length = value.offset + value.length - outer.offset;
    if (line.value) continue;
    open.push(value);
    objects.set(value.offset, []);
  }
  return objects;
}

function* linesOf(text: string): Generator<Line | { offset: number; fault: string }> {
  for (const { 0: whole, index: offset } of text.matchAll(/[^\r\n]+/g)) {
    const start = whole.search(/\S/);
    if (start < 0 || whole[start] === '#') continue;
    // An editor's byte-order mark has become a space.
    const indent = offset === 0 && start === 1 ? 0 : start;
    const line = indent % 2 === 0 && readLine(whole, offset, indent / 2);
    yield (
      line || {
        offset: offset + start,
        fault:
          indent % 2 === 0
            ? 'is neither a key with a value nor a key with a colon'
            : 'is indented by an odd number of spaces',
      }
    );
  }
}

function readLine(line: string, offset: number, depth: number): Line | undefined {
  const spanOfToken = ({ 0: token, index }: RegExpExecArray): Span => ({
    offset: offset + index,
    length: token.length,
  });
  const tokens: RegExpExecArray[] = [];
  TOKEN.lastIndex = 0;
  for (let token; (token = TOKEN.exec(line)) && token[0] !== '#';) {
    if (token[0] === '"') return undefined;
    tokens.push(token);
  }
  const [last, first, lastKey] = [tokens.pop(), tokens[0], tokens.at(-1)];
  if (!last || !first || !lastKey || tokens.length % 2 === 0) return undefined;
  const keys: string[] = [];
  for (const [index, [token]] of tokens.entries()) {
    const key = index % 2 === 0 && textOf(token);
    if (key) keys.push(key);
    else if (index % 2 === 0 || token !== ',') return undefined;
  }
  const key = { offset: offset + first.index, length: lastKey.index + lastKey[0].length - first.index };
  if (last[0] === ':') return { offset: key.offset, depth, keys, key };
  const text = textOf(last[0]);
  return text === undefined
    ? undefined
    : { offset: key.offset, depth, keys, key, value: { text, span: spanOfToken(last) } };
}

function textOf(token: string): string | undefined {
  if (token === ',' || token === ':') return undefined;
  if (!token.startsWith('"')) return token;
  try {
    return token.includes('\\') ? (JSON.parse(token) as string) : token.slice(1, -1);
  } catch {
    return undefined;
  }
}
