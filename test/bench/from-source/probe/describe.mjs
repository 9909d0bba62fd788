// Turns a value into data that can be compared: a string, or the index of a node that maps members to such data.
// Equal nodes are stored once, because most results of one package look alike.
import { types } from 'node:util';

export const nodes = [];
/** This mark equals anything: the outcome depends on how far the syntax was down-levelled. */
export const UNSPECIFIED = '(unspecified)';
export const ENDLESS = '(endless)';

const DEPENDS_ON_SYNTAX =
  /is not a constructor|without 'new'|class as a function|not iterable|non-iterable|Symbol\.iterator|Spread syntax|CreateListFromArrayLike/;
const ENGINE_WORDING =
  /is not (a function|an object)|Cannot (read|set|destructure|convert|use 'in'|create property|assign to|access private|add property)|Right-hand side of|private (field|member)|Receiver must be/;
const FUNCTION_KEYS = ['length', 'name', 'prototype', 'arguments', 'caller'];
const IMMEDIATE = setImmediate(() => {}).constructor;
const MOST_ITEMS = 40;
const indexes = new Map();
const builtIns = new Map();
let pathPattern;

export const isReference = (value) => Object(value) === value;
export const isPublic = (key) =>
  typeof key === 'string' && !/^[_#]|_$|^(?!on|is|or|to|eq|gt|lt).{1,2}$/.test(key);

export function hidePathsUnder(root) {
  pathPattern = new RegExp(`${RegExp.escape(root)}[^\\s'"]*`, 'g');
}

export function describeExports(module) {
  if (!isReference(module)) return describe(module, 0);
  const node = { __proto__: null, '(type)': typeof module, '(__esModule)': String(module.__esModule) };
  if (typeof module === 'function') node['(itself)'] = describeExport(module);
  for (const key of Object.keys(module).sort()) {
    if (key !== '__esModule') node[key] = describeExport(module[key]);
  }
  return store(node);
}

function describeExport(value) {
  if (typeof value !== 'function') return describe(value, 4);
  const members = isReference(value.prototype) ? keysOf(value.prototype).filter(isPublic) : [];
  const node = { ...nodes[describe(value, 3)], '(name)': String(value.name) };
  for (const key of members) node[`prototype.${key}`] = 'member';
  return store(node);
}

export function describe(value, depth) {
  try {
    return isReference(value) ? describeReference(value, depth) : describePrimitive(value);
  } catch {
    return '(unreadable)';
  }
}

function describePrimitive(value) {
  if (typeof value !== 'string') return typeof value === 'bigint' ? `${value}n` : String(value);
  if (ENGINE_WORDING.test(value)) return "(the engine's words)";
  return JSON.stringify(value.replace(pathPattern, '<path>'));
}

function describeReference(value, depth) {
  const isError = value instanceof Error;
  if (isError && DEPENDS_ON_SYNTAX.test(value.message)) return UNSPECIFIED;
  if (value === globalThis) return 'globalThis';
  // Its fields link to whatever else is in Node's queue at that moment.
  if (value instanceof IMMEDIATE) return 'immediate';
  if (types.isDate(value) || types.isRegExp(value)) {
    return types.isDate(value) ? `date ${+value}` : `regexp ${value.flags}`;
  }
  if (depth <= 0 && !isError) return Array.isArray(value) ? 'array' : typeof value;

  const inner = (part) => describe(part, depth - 1);
  const node = {
    __proto__: null,
    '(type)': isError ? 'error' : Array.isArray(value) ? 'array' : typeof value,
  };
  if (isError) Object.assign(node, { '(name)': String(value.name), '(message)': describe(value.message, 0) });
  if (depth <= 0) return store(node);

  if (Array.isArray(value) || types.isTypedArray(value) || types.isMap(value) || types.isSet(value)) {
    const size = value.length ?? value.size;
    node['(size)'] = String(size);
    if (size < 10_000) {
      [...value].slice(0, MOST_ITEMS).forEach((item, index) => (node[`[${index}]`] = inner(item)));
    }
  } else if (value.$$typeof && 'props' in value) {
    // A React element's other fields depend on the JSX runtime that made it.
    for (const key of ['type', 'key', 'props']) node[key] = inner(value[key]);
  } else {
    for (const key of keysOf(value)) {
      if (isError && ['stack', 'name', 'message'].includes(key)) continue;
      const part = read(value, key);
      // A class field without a value exists or not, depending on the compiler's settings.
      if (part !== undefined) node[String(key)] = inner(part);
    }
  }
  return store(node);
}

/** Lists own and inherited keys in a fixed order, without those of the language's own prototypes. */
export function keysOf(value) {
  const keys = new Set();
  for (
    let level = value;
    level && (level === value || !isBuiltIn(level));
    level = Object.getPrototypeOf(level)
  ) {
    for (const key of Reflect.ownKeys(level)) if (typeof key === 'string' || isWellKnown(key)) keys.add(key);
  }
  for (const key of ['constructor', '__proto__', ...(typeof value === 'function' ? FUNCTION_KEYS : [])]) {
    keys.delete(key);
  }
  const all = [...keys];
  return [
    ...all.filter((key) => typeof key === 'string').sort(),
    ...all.filter((key) => typeof key === 'symbol'),
  ];
}

const isWellKnown = (key) =>
  Symbol.keyFor(key) !== undefined || /^Symbol\.(async)?iterator$/i.test(key.description);

function isBuiltIn(level) {
  if (!builtIns.has(level)) {
    const maker =
      typeof level === 'function' ? level : Object.getOwnPropertyDescriptor(level, 'constructor')?.value;
    const isNative =
      typeof maker === 'function' && Function.prototype.toString.call(maker).endsWith('[native code] }');
    builtIns.set(level, isNative);
  }
  return builtIns.get(level);
}

export function read(owner, key) {
  try {
    return owner[key];
  } catch {
    return '(unreadable)';
  }
}

function store(node) {
  const text = JSON.stringify(node);
  if (!indexes.has(text)) indexes.set(text, nodes.push(node) - 1);
  return indexes.get(text);
}
