// Calls, constructs and renders what a package exports, with fixed arguments, and records each outcome.
import { types } from 'node:util';
import vm from 'node:vm';
import { describe, ENDLESS, isPublic, isReference, keysOf, nodes, read, UNSPECIFIED } from './describe.mjs';
import { reseed, settle } from './surroundings.mjs';

// Each call gets new arguments, because the callee may change them.
const ARGUMENTS = {
  '': () => [],
  text: () => ['p-2 **a** p-4'],
  number: () => [3],
  object: () => [{ name: 'a', max: 2, initialState: { count: 1 }, nested: { list: [1] } }],
  function: () => [() => ({ count: 1 })],
  'text, function': () => ['key', (value) => value],
  'number, number': () => [1, 2],
  'object, object': () => [
    { one: 1, deep: { left: 1 } },
    { one: 2, deep: { right: 2 } },
  ],
  'object, function': () => [{ count: 1 }, (draft) => void (isReference(draft) && (draft.count = 2))],
  'array, object': () => [['apple', 'pear'], {}],
};
const METHOD_ARGUMENTS = ['', 'text', 'number, number', 'text, function', 'object'];
// A package with more exports than this, over all its subpaths, is called with fewer arguments, to save time.
const MANY_EXPORTS = 1000;
const FEW_ARGUMENTS = ['', 'text'];
const PROPS = {
  empty: () => ({}),
  children: () => ({ children: 'text', name: 'field', fallback: 'failed' }),
};
const CALL_LIMIT_MS = 500;
// A kind of result with more methods than this is called only for the first export that returns it, to save time.
const MANY_METHODS = 20;
const firstMakers = new Map();

const runner = new vm.Script('run()');
const context = vm.createContext({});

/** Adds to `facts`. A function that several subpaths export is exercised once. */
export async function exercise(exported, modules, facts) {
  const [react, server] = [modules.react, modules['react-dom/server']];
  const render = (type, props) => server.renderToStaticMarkup(react.createElement(type, props));
  const done = new Map();
  const titles = exported.length > MANY_EXPORTS ? FEW_ARGUMENTS : Object.keys(ARGUMENTS);
  // The methods of an exported object or function, such as `axios.get`, count as exports too.
  const members = exported.flatMap(({ label, value }) =>
    isReference(value) && !Array.isArray(value)
      ? methodsOf(value).map((key) => ({ label: `${label}.${key}`, key, value: value[key], owner: value }))
      : [],
  );
  for (const { label, key, value, owner } of [...exported, ...members]) {
    const isComponent = react && (value?.$$typeof || (typeof value === 'function' && /^[A-Z]/.test(key)));
    if ((typeof value !== 'function' && !isComponent) || key?.startsWith('_')) continue;
    if (!done.has(value)) {
      const calls = typeof value === 'function' ? callsOf(key, value, owner, titles, react && render) : [];
      for (const [title, props] of isComponent ? Object.entries(PROPS) : []) {
        calls.push([`<${title}>`, () => render(value, props())]);
      }
      done.set(value, await recordCalls(calls, key));
    }
    facts[label] = done.get(value);
  }
}

function callsOf(key, callee, owner, titles, render) {
  const hasMembers = isReference(callee.prototype) && keysOf(callee.prototype).some(isPublic);
  const calls = [];
  for (const title of titles) {
    const make = ARGUMENTS[title];
    // A constructor that is called would write into its owner.
    const call = () => Reflect.apply(callee, /^\$?[A-Z]/.test(key) ? undefined : owner, make());
    if (render && /^(use[A-Z]|default$)/.test(key) && !hasMembers) {
      calls.push([`hook(${title})`, () => inComponent(call, render)]);
    } else if (!hasMembers || /^[a-z]/.test(key)) calls.push([`call(${title})`, call]);
    if (hasMembers || /^\$?[A-Z]/.test(key)) {
      calls.push([`new(${title})`, () => Reflect.construct(callee, make())]);
    }
  }
  return calls;
}

function inComponent(hook, render) {
  let result;
  render(() => {
    result = hook();
    return null;
  });
  return result;
}

/** Returns the index of a node that has each call's outcome under its title. Only an export's results are called in turn. */
async function recordCalls(calls, exportName) {
  const goesDeeper = exportName !== undefined;
  const depth = goesDeeper ? 3 : 2;
  const node = {};
  const results = [];
  const endless = runWithLimit(calls, ([title, call]) => {
    reseed();
    try {
      const result = call();
      node[title] = describe({ returns: result }, depth);
      if (types.isPromise(result)) result.catch(() => {});
      results.push([title, result]);
    } catch (error) {
      node[title] = outcomeOf({ throws: error }, depth);
    }
  });
  for (const [title] of endless) node[title] = ENDLESS;

  const seenMethods = new Set();
  for (const [title, result] of results) {
    if (types.isPromise(result)) {
      node[title] = outcomeOf(await settle(result), depth);
    } else if (goesDeeper && isReference(result) && !Array.isArray(result)) {
      // Most arguments give the same kind of result, and calling the methods of one of each kind is enough.
      const methods = methodsOf(result);
      const kind = typeof result + methods.join();
      if (seenMethods.has(kind)) continue;
      seenMethods.add(kind);
      if (!firstMakers.has(kind)) firstMakers.set(kind, exportName);
      if (methods.length > MANY_METHODS && firstMakers.get(kind) !== exportName) continue;
      const returned = node[title];
      const later = await recordCalls(methodCallsOf(result, methods));
      node[title] = nodes.push({ ...nodes[returned], then: later }) - 1;
    }
  }
  return nodes.push(node) - 1;
}

/** An error that depends on the syntax makes the whole outcome unspecified, since the other side may return. */
function outcomeOf(outcome, depth) {
  const error = describe(outcome.throws ?? outcome.rejected, 0);
  return error === UNSPECIFIED ? error : describe(outcome, depth);
}

function methodCallsOf(result, methods) {
  return METHOD_ARGUMENTS.flatMap((title) => [
    ...(typeof result === 'function' ? [[`call(${title})`, () => result(...ARGUMENTS[title]())]] : []),
    ...methods.map((key) => [`${key}(${title})`, () => result[key](...ARGUMENTS[title]())]),
  ]);
}

function methodsOf(value) {
  try {
    return keysOf(value).filter(
      (key) => isPublic(key) && key !== 'then' && typeof read(value, key) === 'function',
    );
  } catch {
    return [];
  }
}

/** Returns the items that never ended. An item counts as endless only when it had the whole limit to itself. */
function runWithLimit(items, perform) {
  const endless = [];
  let index = 0;
  context.run = () => {
    for (; index < items.length; index++) perform(items[index]);
  };
  while (index < items.length) {
    const start = index;
    try {
      runner.runInContext(context, { timeout: CALL_LIMIT_MS });
    } catch {
      if (index === start) endless.push(items[index++]);
    }
  }
  return endless;
}
