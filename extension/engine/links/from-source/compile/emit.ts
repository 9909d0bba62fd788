// Turns a bundle into a family's files: at their published paths, and in their published format.
import path from 'node:path';
import { shortDigest } from '../../../../../server/model/disk/home';
import type { Esbuild } from '../esbuild';
import { join, specifierFor } from '../files';
import type { CompiledEntry, Family } from '../recipe';
import type { Bundle, Module } from './bundle';
import { splitMap, starsIn } from './printed';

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
    const { map } = module;
    const code = module.code.replace(/"\.\/(lockstep-(entry|chunk)-\w+\.js)"/g, (_, other: string) =>
      JSON.stringify(specifierFor(file, places.get(other) ?? '')),
    );
    const known = last.get(file);
    if (known?.code === code && known.map === map) return [file, known.bytes];
    const text =
      family.format === 'esm' ? code + map : await toCommonJs(esbuild, code + map, module, family, entry);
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

async function toCommonJs(
  esbuild: Esbuild,
  text: string,
  module: Module,
  { importsAsNode }: Family,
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
  const importing = importsAsNode
    ? code.replace(/(?<=__toESM\d*\(require\("[^."][^"]*"\))\)/g, ', 1)')
    : code;
  return importing + (entry ? `${shapingLines(entry, module).join('\n')}\n` : '') + map;
}

/** Makes `module.exports` what it is in the published file. The lines that start with `0 &&` name the exports for Node's `import`. */
function shapingLines({ shape = {}, exports: released }: CompiledEntry, module: Module): string[] {
  const isVisible = (name: string): boolean =>
    !released.includes(name) || (shape.visible?.includes(name) ?? true);
  const declaring = (names: string[]): string[] =>
    [...names.filter(isVisible), ...(shape.showsFlag ? ['__esModule'] : [])].map(
      (name) => `0 && (exports[${JSON.stringify(name)}] = 0);`,
    );
  // Its name is in two parts, so that Node does not find it here.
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
    '((all, own) => {',
    '  for (const name of Object.keys(all)) {',
    '    const set = (value) => Object.defineProperty(own, name, { value, writable: true });',
    '    Object.defineProperty(own, name, { get: () => all[name], set, enumerable: true, configurable: true });',
    '  }',
    `  for (const name of ${JSON.stringify(module.constants)}) if (all[name] !== undefined) own[name] = all[name];`,
    '})(module.exports, (module.exports = {}));',
    ...flag,
    ...declaring(module.exports),
    `0 && (module.exports = { ${starsIn(module.code, module.externals)
      .map((each) => `...require(${JSON.stringify(each)})`)
      .join(', ')} });`,
  ];
}
