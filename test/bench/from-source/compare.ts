// Finds the differences between the published and the linked package that no minifier or down-levelling explains.
import type { Observation, Way } from './observe';

// These marks are written by probe/describe.mjs.
const UNSPECIFIED = '(unspecified)';
const ENDLESS = '(endless)';
/** Describing a value fails where a call has nearly used up the stack. */
const UNREADABLE = '(unreadable)';
const MANGLED_KEY = /^(_*[\w$]{1,2}|__\w{3})$/;
const PRIVATE_KEY = /^[_#]|_$/;

export function compare(way: Way, first: Observation, second: Observation, linked: Observation) {
  const differences = Object.entries(linked.failures).map(([what, why]) => `${what} does not load: ${why}`);
  if (differences.length > 0) return { differences, sharesMore: false };

  const equal = new Set<string>();
  /** Takes one value from each observation, and returns the first difference in it. */
  function differ(was, again, now, key: string, isExports = false, isInExports = false): string | undefined {
    if (was === UNSPECIFIED || now === UNSPECIFIED || was === ENDLESS || again === ENDLESS) return;
    if (was === UNREADABLE || now === UNREADABLE) return;
    // Each kind of result is called once, and an ES5 class gives one for `call` before it does for `new`.
    if (key === 'then' && (was === undefined || now === undefined)) return;
    // An arrow function has none, and webpack gives a function's own properties as exports.
    if (key === 'prototype' && way === 'webpack' && isInExports) return;
    if (typeof was !== 'number' || typeof again !== 'number' || typeof now !== 'number') {
      const isSteady = typeof was === 'number' ? typeof again === 'number' : was === again;
      if (
        !isSteady ||
        (was === now && typeof was !== 'number') ||
        isExcused(way, key, was, now, isInExports)
      ) {
        return;
      }
      return ` was ${show(first, was)}, is ${show(linked, now)}`;
    }

    const triple = `${was} ${again} ${now} ${isExports}`;
    if (equal.has(triple)) return;
    const [a, b, c] = [first.nodes![was]!, second.nodes![again]!, linked.nodes![now]!];
    const own = (node, member: string) => (Object.hasOwn(node, member) ? node[member] : undefined);
    const lost = Object.keys(a).filter((member) => !Object.hasOwn(c, member));
    const gained = Object.keys(c).filter((member) => !Object.hasOwn(a, member));
    // A field counts as renamed only if one goes while another comes, and one of the two has a minifier's name.
    const isMangled = (member: string) => MANGLED_KEY.test(member);
    const canBeRenamed = (member: string, others: string[]) =>
      others.some(isMangled) || (isMangled(member) && others.length > 0);
    for (const member of [...Object.keys(a), ...gained]) {
      const others = lost.includes(member) ? gained : gained.includes(member) ? lost : undefined;
      if (!isExports && others && (PRIVATE_KEY.test(member) || canBeRenamed(member, others))) continue;
      if (lost.includes(member) && isEmptyNamespace(first, member, a[member])) continue;
      const found = differ(own(a, member), own(b, member), own(c, member), member, false, isExports);
      if (found) return `.${member}${found}`;
    }
    equal.add(triple);
  }

  for (const label of Object.keys({ ...first.facts, ...linked.facts })) {
    const [was, again, now] = [first, second, linked].map(({ facts }) => facts![label]);
    const found = differ(was, again, now, '', /^(exports|globals)/.test(label));
    if (found) differences.push(label + found);
  }

  const [was, now] = [first.identities!, linked.identities!];
  const both = Object.keys(was).filter(
    (label) => label in now && was[label]! in now && was[label] === second.identities![label],
  );
  // A bundler makes its own object for `export * as`, which then is not that module's `exports`.
  const isWholeModule = (label: string) => /\.cjs#default$/.test(label) && /\bindex\./.test(label);
  const split = both.filter((label) => now[label] !== now[was[label]!] && !isWholeModule(was[label]!));
  differences.unshift(...split.map((label) => `${label} is no longer the same value as ${was[label]}`));
  return { differences, sharesMore: both.some((label) => was[label] !== was[now[label]!]) };
}

/** Babel makes an empty object for a TypeScript namespace that has only types. */
function isEmptyNamespace({ nodes }: Observation, key: string, value): boolean {
  return (
    /^[A-Z]/.test(key) && typeof value === 'number' && show({ failures: {}, nodes }, value) === '{object}'
  );
}

// Node's complaints about an argument print its class name.
const isFromNode = (message: string) => /^"The .* Received /.test(message);

function isExcused(way: Way, key: string, was, now, isExports: boolean): boolean {
  // React copies a display name to a function only if that has no name.
  if (key === 'displayName') return was === undefined || now === undefined;
  if (typeof was !== 'string' || typeof now !== 'string') return false;
  if (key === '(message)') return way === 'vite' || /minified/i.test(was) || [was, now].every(isFromNode);
  if (key !== '(name)' && !(way === 'webpack' && key === 'name' && isExports)) return false;
  // Bundlers turn `Queue` into `_Queue`, `Queue2` or `Queue$1`, and make up names for anonymous functions.
  const names = [was, now].map((name) => name.replaceAll('"', '').replace(/^(bound )*_*|(\$?\d+)+$/g, ''));
  return (
    names[0] === names[1] || names.some((name) => name.length <= 2 || /default|^(value|exports)$/i.test(name))
  );
}

function show({ nodes }: Observation, value): string {
  if (typeof value !== 'number') return (value ?? 'absent').slice(0, 100);
  const members = Object.entries(nodes![value]!).map(([key, part]) =>
    key.startsWith('(') && typeof part === 'string' ? part : key,
  );
  return `{${members.join(', ').slice(0, 100)}}`;
}
