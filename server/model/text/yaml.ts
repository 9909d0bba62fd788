// Reads YAML, and finds positions in it when one is first asked for.
import type * as Yaml from 'js-yaml';
import type { TextFile } from '../host';
import { isObject, MAX_NESTING, wholeFileProblem, type Json } from './json';
import { findProblemBeforeParsing } from './limits';
import { setOutliner, type Outline, type Property, type Span } from './position';

// eslint-disable-next-line @typescript-eslint/no-require-imports -- the model is synchronous, and an npm project needs no YAML
const loadLibrary = (): typeof Yaml => require('js-yaml') as typeof Yaml;

interface YamlDocuments extends Json {
  /** The documents before the last, which is the `value`. */
  earlier?: unknown[];
}

/** With `isTextOnly` every scalar is a string, as a version has to be. A file of comments is an empty object. */
export function parseYaml(
  file: TextFile,
  { isTextOnly = false, allowsRepeatedKeys = false } = {},
): YamlDocuments {
  const problem = findProblemBeforeParsing(file);
  if (problem) return problem;
  const { text } = file;
  const yaml = loadLibrary();
  let documents: unknown[];
  try {
    const schema = (isTextOnly ? yaml.FAILSAFE_SCHEMA : yaml.CORE_SCHEMA).withTags(yaml.mergeTag);
    const events = eventsOf(file);
    if (!isTextOnly) keepVersionsAsText(events, text);
    documents = yaml.constructFromEvents(events, { source: text, schema, json: allowsRepeatedKeys });
    const hasAliases = events.some(({ type }) => type === yaml.EVENT_ID.ALIAS);
    if (hasAliases && isExpandedBeyond(documents, 10 * events.length + 1000)) {
      return wholeFileProblem('has aliases that repeat much more than the file holds');
    }
  } catch (error) {
    const { reason = 'it is nested too deeply', mark } = error as Partial<Yaml.YAMLException>;
    const offset = Math.max(Math.min(mark?.position ?? 0, text.length - 1), 0);
    return {
      value: {},
      problem: { description: `is not valid YAML: ${reason}`, offset, length: 1, isParseError: false },
    };
  }
  setOutliner(file, outline);
  const value = documents.pop() || {};
  return isObject(value) ? { value, earlier: documents } : wholeFileProblem('does not hold a YAML mapping');
}

function eventsOf({ text }: TextFile): Yaml.Event[] {
  // An editor's byte-order mark has become a space, which would indent the first key.
  return loadLibrary().parseEvents(text.replace(/^ (?=\S)/, '\uFEFF'), { maxDepth: MAX_NESTING });
}

/** An unquoted `1.0` or `1.10` is a range, and as a number it would become another: `1` or `1.1`. */
function keepVersionsAsText(events: Yaml.Event[], text: string): void {
  const { EVENT_ID, SCALAR_STYLE } = loadLibrary();
  for (const event of events) {
    if (event.type !== EVENT_ID.SCALAR || event.style !== SCALAR_STYLE.PLAIN) continue;
    if (/^\d+\.\d*0$/.test(text.slice(event.valueStart, event.valueEnd))) {
      event.style = SCALAR_STYLE.SINGLE_QUOTED;
    }
  }
}

/** The library shares what an alias repeats, but whoever walks the value would visit it each time. */
function isExpandedBeyond(documents: unknown[], limit: number): boolean {
  const visited = [...documents];
  for (const value of visited) {
    for (const inner of typeof value === 'object' && value ? Object.values(value) : []) {
      if (visited.push(inner) > limit) return true;
    }
  }
  return false;
}

interface OpenNode {
  offset: number;
  end: number;
  /** Of a mapping. */
  properties?: Property[];
  /** Read, and waiting for its value. */
  key?: { name: string; span: Span };
}

/** Of the last document. A value that is empty, or written as a block of text, is left out. */
function outline(file: TextFile): Outline {
  const { EVENT_ID, SCALAR_STYLE, getScalarValue } = loadLibrary();
  const mappings: Outline = new Map();
  const open: OpenNode[] = [];
  const add = (span: Span | undefined, name = ''): void => {
    const parent = open.at(-1);
    if (!parent) return;
    if (span) parent.end = span.offset + span.length;
    if (parent.key && span) {
      parent.properties?.push({ name: parent.key.name, key: parent.key.span, value: span });
    }
    parent.key = parent.key ? undefined : { name, span: span ?? { offset: parent.end, length: 0 } };
  };

  for (const event of eventsOf(file)) {
    if (event.type === EVENT_ID.DOCUMENT) mappings.clear();
    else if (event.type === EVENT_ID.MAPPING || event.type === EVENT_ID.SEQUENCE) {
      const properties = event.type === EVENT_ID.MAPPING ? [] : undefined;
      if (properties) mappings.set(open.length === 0 ? 0 : event.start, properties);
      open.push({ offset: event.start, end: event.start + 1, properties });
    } else if (event.type === EVENT_ID.SCALAR) {
      const isQuoted =
        event.style === SCALAR_STYLE.SINGLE_QUOTED || event.style === SCALAR_STYLE.DOUBLE_QUOTED;
      const quote = Number(isQuoted);
      const span = {
        offset: event.valueStart - quote,
        length: event.valueEnd - event.valueStart + 2 * quote,
      };
      const isPlaced = isQuoted || (event.style === SCALAR_STYLE.PLAIN && event.valueStart >= 0);
      add(isPlaced ? span : undefined, open.at(-1)?.key ? '' : getScalarValue(file.text, event));
    } else if (event.type === EVENT_ID.ALIAS) {
      add({ offset: event.anchorStart - 1, length: event.anchorEnd - event.anchorStart + 1 });
    } else {
      const closed = open.pop();
      if (closed) add({ offset: closed.offset, length: closed.end - closed.offset });
    }
  }
  return mappings;
}
