// Turns a bundle into a family's files: at their published paths, and in their published format.
import path from 'node:path';
import { shortDigest } from '../../../../../server/model/disk/home';
import type { Esbuild } from '../esbuild';
import { join, specifierFor } from '../files';
import type { CompiledEntry, Family } from '../recipe';
import { splitMap, type Bundle, type Module } from './bundle';

/** By family and file, what it was last made from. Most chunks stay the same after an edit. */
const emitted = new WeakMap<Family, Map<string, { code: string; map: string; bytes: Buffer }>>();
/** Families that differ only in their paths are converted at the same time. */
const converting = new Map<string, Promise<string>>();

/** By published path. Chunks lie beside the first entry, where the same `type` holds for them. */
export async function emit(
  esbuild: Esbuild,
  { modules }: Bundle,
  family: Family,
): Promise<Map<string, Buffer>> {
  const first = family.entries[0]?.file ?? '';
  const places = new Map(
    [...modules].map(([name, { id }], index) => {
      const chunk = `lockstep-${shortDigest(first + id).slice(0, 8)}${path.extname(first) || '.js'}`;
      return [name, family.entries[index]?.file ?? join(first, '..', chunk)];
    }),
  );
  const last = emitted.get(family) ?? new Map<string, { code: string; map: string; bytes: Buffer }>();
  emitted.set(family, last);
  const files = [...modules].map(async ([name, module], index): Promise<[string, Buffer]> => {
    const [file, entry] = [places.get(name) ?? '', family.entries[index]];
    const [unlinked, map] = splitMap(module.text);
    const code = unlinked.replace(/"\.\/(lockstep-(entry|chunk)-\w+\.js)"/g, (_, other: string) =>
      JSON.stringify(specifierFor(file, places.get(other) ?? '')),
    );
    const known = last.get(file);
    if (known?.code === code && known.map === map) return [file, known.bytes];
    const text = family.format === 'esm' ? code + map : await toCommonJs(esbuild, code + map, module, entry);
    const directives = new Set([...(entry?.directives ?? []), ...(module.directives ?? [])]);
    if (family.format === 'cjs' && family.isStrict) directives.add('use strict');
    // On a line that is there already, so that the source map stays true.
    const prologue = [...directives].map((each) => `${JSON.stringify(each)};`).join('');
    const bytes = Buffer.from(text.replace(/^(#!.*\n)?/, (shebang) => shebang + prologue));
    last.set(file, { code, map, bytes });
    return [file, bytes];
  });
  return new Map(await Promise.all(files));
}

/** The specifiers that an ES module of esbuild's re-exports whole. */
export function starsOf({ text, externals }: Module): string[] {
  return externals.filter((each) => text.includes(`export * from ${JSON.stringify(each)};`));
}

async function toCommonJs(
  esbuild: Esbuild,
  text: string,
  module: Module,
  entry?: CompiledEntry,
): Promise<string> {
  const options = {
    format: 'cjs',
    charset: 'utf8',
    sourcemap: 'inline',
    logLevel: 'silent',
    // `import()` of a chunk that has become CommonJS would put its exports under `default`.
    supported: { 'dynamic-import': !module.importsLazily },
  } as const;
  const converted = converting.get(text) ?? esbuild.transform(text, options).then(({ code }) => code);
  converting.set(text, converted);
  const [code, map] = splitMap(await converted.finally(() => converting.delete(text)));
  return code + (entry ? `${shapingLines(entry, module).join('\n')}\n` : '') + map;
}

/** Makes `module.exports` what it is in the published file. The lines that start with `0 &&` name the exports for Node's `import`. */
function shapingLines({ shape = {}, exports: released }: CompiledEntry, module: Module): string[] {
  const declaring = (names: string[]): string[] =>
    names.map((name) => `0 && (exports[${JSON.stringify(name)}] = 0);`);
  const flag = shape.hasFlag
    ? ['Object.defineProperty(module.exports, "__es" + "Module", { value: true });']
    : [];
  const { attached } = shape;
  if (attached && module.exports.includes('default')) {
    const names = module.exports.filter((name) => attached.includes(name) || !released.includes(name));
    return [
      '((all) => {',
      '  module.exports = all.default;',
      `  for (const name of ${JSON.stringify(names)}) module.exports[name] = all[name];`,
      '})(module.exports);',
      ...flag,
      ...declaring(names),
    ];
  }
  // A test may replace an export, which esbuild's own getters do not allow.
  return [
    'module.exports = Object.keys(module.exports).reduce(((all) => (own, name) => Object.defineProperty(own, name, {',
    '  enumerable: true, configurable: true, get: () => all[name],',
    '  set: (value) => Object.defineProperty(own, name, { value, writable: true }),',
    '}))(module.exports), {});',
    ...flag,
    ...declaring(module.exports),
    `0 && (module.exports = { ${starsOf(module)
      .map((each) => `...require(${JSON.stringify(each)})`)
      .join(', ')} });`,
  ];
}
