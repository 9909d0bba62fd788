// Applies a recipe to the working tree: compiles each family, and follows the imports of what is published as written.
import { shortDigest } from '../../../../server/model/disk/home';
import { oncePer } from '../../../../server/model/once-per';
import type { Bundle } from './compile/bundle';
import type { Compiler } from './compile/compiler';
import { buildNamesIn, importsIn } from './compile/printed';
import { Fault } from './faults';
import { isRelative, join, textOf, type Files } from './files';
import { findFile, JAVASCRIPT } from './read/entries';
import { outlineOf, type Outline } from './read/outline';
import type { SourceRecipe } from './recipe';

export interface Assembled {
  /** These are by published path. */
  compiled: Map<string, Buffer>;
  carried: Set<string>;
  /** The source files that were compiled. */
  inputs: Set<string>;
  /** The names that an entry has gained since the release. */
  added: Map<string, string[]>;
  /** By specifier, the names that are imported from other packages. */
  imports: [specifier: string, names: string[]][];
  buildNames: Set<string>;
}

/** By path, for as long as the digest is the same. */
const outlines = new Map<string, { digest?: string; outline: Outline }>();

export async function assemble(compiler: Compiler, recipe: SourceRecipe): Promise<Assembled> {
  const assembled: Assembled = {
    compiled: new Map(),
    carried: new Set(),
    inputs: new Set(),
    added: new Map(),
    imports: [],
    buildNames: new Set(),
  };
  const noteExports = (file: string, now: Iterable<string>, released: string[]): void => {
    const added = [...now].filter((name) => !released.includes(name));
    if (added.length > 0) assembled.added.set(file, added);
  };
  // All have ended before one is reported, so that the fault is the same each time.
  const results = await Promise.allSettled(recipe.families.map((family) => compiler.compile(family)));
  for (const [index, result] of results.entries()) {
    if (result.status === 'rejected') throw result.reason;
    const { bundled, files } = result.value;
    for (const [file, bytes] of files) assembled.compiled.set(file, bytes);
    for (const file of bundled.inputs) assembled.inputs.add(file);
    const modules = [...bundled.modules.values()];
    for (const [at, { file, exports }] of recipe.families[index]?.entries.entries() ?? []) {
      noteExports(file, modules[at]?.exports ?? [], exports);
    }
    assembled.imports.push(...readBundle(bundled).imports);
    for (const name of readBundle(bundled).buildNames) assembled.buildNames.add(name);
  }

  const { files } = compiler.bench;
  const isInClone = (file: string): boolean => files.has(join(recipe.base, file));
  const kept = new Set([...recipe.kept, 'package.json']);
  const isMade = (file: string): boolean => assembled.compiled.has(file) || kept.has(file);
  const followed = new Set(Object.keys(recipe.carriedEntries).filter(isInClone));
  for (const file of followed) {
    const { imports, exports } = outlineIn(files, join(recipe.base, file));
    const released = recipe.carriedEntries[file];
    if (released) noteExports(file, exports, released);
    for (const [specifier, names] of imports) {
      const target =
        isRelative(specifier) &&
        findFile({ has: (each) => isMade(each) || isInClone(each) }, join(file, '..', specifier));
      if (!isRelative(specifier)) assembled.imports.push([specifier, [...names]]);
      else if (target && !isMade(target) && !target.startsWith('../')) {
        (JAVASCRIPT.test(target) ? followed : assembled.carried).add(target);
      } else if (
        !(target && isMade(target)) &&
        !Object.hasOwn(recipe.imported, join('/', file, '..', specifier))
      ) {
        throw new Fault(
          `${specifier}, which ${join(recipe.base, file)} imports, is not among the package's files`,
        );
      }
    }
  }
  for (const file of [...followed, ...recipe.carried.filter(isInClone)]) assembled.carried.add(file);
  return assembled;
}

function outlineIn(files: Files, file: string): Outline {
  const [known, digest] = [outlines.get(file), files.digestOf?.(file)];
  if (known && digest && known.digest === digest) return known.outline;
  const bytes = files.read(file);
  const outline = outlineOf(file, textOf({ ...files, read: () => bytes }, file));
  outlines.set(file, { digest: shortDigest(bytes), outline });
  return outline;
}

const readBundle = oncePer(({ modules }: Bundle) => ({
  imports: [...modules.values()].flatMap(({ code, externals }) => importsIn(code, externals)),
  buildNames: [...modules.values()].flatMap(({ code }) => buildNamesIn(code)),
}));
