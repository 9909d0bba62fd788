// Has esbuild bundle some sources as ES modules that share their chunks. It reads nothing but the given files.
import path from 'node:path';
import type { BuildFailure, Loader, Message, Plugin } from 'esbuild';
import { isPlaceholder } from '../../../../../server/model/source/placeholder';
import { asString } from '../../../../../server/model/text/json';
import type { Esbuild } from '../esbuild';
import { Fault } from '../faults';
import { join, readJson, textOf, type Files } from '../files';
import { findTsConfig } from '../read/tsconfig';
import type { Conventions, SourceRecipe } from '../recipe';
import { CONSTANTS_MODULE, optionsFor } from './options';
import { exportsIn, splitMap } from './printed';
import { findSource, resolverFor, SOURCE_EXTENSION } from './resolve';

export interface Bench {
  esbuild: Esbuild;
  /** The clone's real root, which source maps lead to. */
  root: string;
  files: Files;
  recipe: Pick<SourceRecipe, 'base' | 'members' | 'manifest'>;
}

export interface Bundle {
  /** By name. The first are the entries, in their order. They import each other as `./<name>`. */
  modules: Map<string, Module>;
  inputs: string[];
}

export interface Module {
  code: string;
  /** The comment that holds its source map. */
  map: string;
  exports: string[];
  /** Those of them that are known to keep their value. */
  constants: string[];
  /** The specifiers of other packages. */
  externals: string[];
  /** Unlike its name, this stays the same when its sources are edited. */
  id: string;
  /** Set for a module that has a file of its own because of them. */
  directives?: string[];
  importsLazily: boolean;
}

const LOADERS: [RegExp, Loader][] = [
  [/\.[cm]?ts$/, 'ts'],
  [/\.tsx$/, 'tsx'],
  [/\.[cm]?jsx?$/, 'jsx'],
  [/\.json$/, 'json'],
];
const PROLOGUE_PART = /\s+|\/\/.*|\/\*[^]*?\*\/|['"](use [\w ]+)['"];?/gy;
/** esbuild would read the file that a source's last map comment names. This one names none. */
const NO_MAP = '\n//# sourceMappingURL=none:';
const CONSTANT = /^(?:export )?(?:default )?(?:const|class|enum|(?:async )?function\*?) ([\w$]+)/gm;
const VARIABLES = /^(?:export )?(?:let|var) .*/gm;
const GLOB = 'it imports files by a computed path';
const RENAMED = '((value,name)=>Object.defineProperty(value,"name",{value:name,configurable:true}))(';

export async function bundle(bench: Bench, entries: string[], conventions: Conventions): Promise<Bundle> {
  const directives = new Map<string, string>();
  for (let islands: string[] = []; ;) {
    const bundled = await bundleWith(bench, entries, islands, conventions, directives);
    const found = conventions.keepsDirectives ? [...directives.keys()].sort() : [];
    if (found.length === islands.length) return bundled;
    islands = found;
  }
}

/** `islands` are the modules that have a directive. Each is an entry, which the others import and do not take in. */
async function bundleWith(
  { esbuild, root, files, recipe }: Bench,
  entries: string[],
  islands: string[],
  conventions: Conventions,
  directives: Map<string, string>,
): Promise<Bundle> {
  const sources = [...entries, ...islands.filter((each) => !entries.includes(each))];
  const nameAt = (index: number): string => `lockstep-entry-${index}`;
  const config = findTsConfig(files, join(sources[0] ?? '', '..'), recipe.members);
  const { options, constants } = optionsFor(config, conventions, asString(recipe.manifest.version));
  const resolve = resolverFor(files, recipe, conventions, config);
  const inputs: string[] = [];
  const [constantNames, doubtfulNames] = [new Set<string>(), new Set<string>()];
  const absolute = (file: string): { path: string; pluginData: string } => ({
    path: path.join(root, file),
    pluginData: file,
  });

  const plugin: Plugin = {
    name: 'lockstep',
    setup(build) {
      build.onResolve({ filter: /^/ }, ({ path: specifier, kind, pluginData }) => {
        if (specifier === CONSTANTS_MODULE) return { path: specifier, namespace: 'lockstep' };
        if (kind === 'entry-point') {
          const source = join(specifier);
          const file = files.has(source) ? source : findSource(files, source.replace(SOURCE_EXTENSION, ''));
          return file ? absolute(file) : { errors: [{ text: `${source}, the source of an entry, is gone` }] };
        }
        const resolved = resolve(pluginData as string, specifier);
        if (!resolved) {
          return { errors: [{ text: `${specifier} is not among its source files, or git ignores it` }] };
        }
        if ('specifier' in resolved) return { path: resolved.specifier, external: true };
        if (islands.includes(resolved.file)) {
          return { path: `./${nameAt(sources.indexOf(resolved.file))}.js`, external: true };
        }
        if (LOADERS.some(([pattern]) => pattern.test(resolved.file))) return absolute(resolved.file);
        return { errors: [{ text: `${specifier} needs another compiler` }] };
      });
      build.onLoad({ filter: /^/, namespace: 'lockstep' }, () => ({ contents: constants }));
      build.onLoad({ filter: /^/ }, ({ pluginData }) => {
        const file = pluginData as string | undefined;
        if (file === undefined) return { errors: [{ text: GLOB }] };
        const contents =
          file === join(recipe.base, 'package.json') ? ownManifest(files, recipe) : textOf(files, file);
        const directive = [...contents.matchAll(PROLOGUE_PART)]
          .map(([, each]) => each)
          .find((each) => each && each !== 'use strict');
        if (directive) directives.set(file, directive);
        inputs.push(file);
        for (const [, name = ''] of contents.matchAll(CONSTANT)) constantNames.add(name);
        for (const name of contents
          .match(VARIABLES)
          ?.join()
          .match(/[\w$]+(?= *[:=,;]|$)/g) ?? []) {
          doubtfulNames.add(name);
        }
        const loader = LOADERS.find(([pattern]) => pattern.test(file))?.[1];
        const hasMap = loader !== 'json' && contents.includes('sourceMappingURL=');
        return { contents: hasMap ? contents + NO_MAP : contents, loader, pluginData: file };
      });
    },
  };
  const { outputFiles, metafile, warnings } = await esbuild
    .build({
      ...options,
      entryPoints: sources.map((source, index) => ({ in: `./${source}`, out: nameAt(index) })),
      absWorkingDir: root,
      outdir: root,
      sourceRoot: `${root.replaceAll(path.sep, '/')}/`,
      chunkNames: 'lockstep-chunk-[hash]',
      splitting: true,
      plugins: [plugin],
      write: false,
      metafile: true,
    })
    .catch((error: Partial<BuildFailure>) => {
      throw error.errors?.[0] ? toFault(error.errors[0], files) : (error as Error);
    });

  const grave = warnings.find(({ id }) => /^(call-import-namespace|empty-glob)$/.test(id));
  if (grave) throw toFault(grave.id === 'empty-glob' ? { ...grave, text: GLOB } : grave, files);
  const texts = new Map(outputFiles.map((each) => [path.basename(each.path), each.text]));
  if (
    config.options.emitDecoratorMetadata === true &&
    [...texts.values()].some((text) => text.includes('__decorateClass('))
  ) {
    throw new Fault('its decorators need emitDecoratorMetadata, which only TypeScript can do');
  }
  const names = new Set([...sources.map((_, index) => `${nameAt(index)}.js`), ...texts.keys()]);
  // Bundling numbers the names that two modules share, and names a default export after its file.
  const isConstant = (local: string): boolean => {
    const written = [local, local.replace(/\d+$/, '')];
    return (
      written.some((name) => constantNames.has(name) || name.endsWith('_default')) &&
      !written.some((name) => doubtfulNames.has(name))
    );
  };
  const modules = [...names].map((name, index): [string, Module] => {
    const [code, map] = splitMap(texts.get(name) ?? '');
    const exported = exportsIn(code);
    const { imports = [], inputs: parts = {} } = metafile.outputs[name] ?? {};
    const source = sources[index] ?? Object.keys(parts).sort()[0] ?? '';
    const isOwn = (specifier: string): boolean => names.has(specifier.replace(/^\.\//, ''));
    const directive = islands.includes(source) && index < sources.length && directives.get(source);
    return [
      name,
      {
        code: withoutNameHelper(code),
        map,
        exports: [...exported.keys()],
        constants: [...exported].flatMap(([each, local]) => (isConstant(local) ? each : [])),
        externals: [...new Set(imports.map((each) => each.path).filter((each) => !isOwn(each)))],
        id: `${index < sources.length ? 'entry' : 'chunk'} ${source}`,
        directives: directive ? [directive] : undefined,
        importsLazily: imports.some((each) => each.kind === 'dynamic-import' && isOwn(each.path)),
      },
    ];
  });
  return { modules: new Map(modules), inputs };
}

/** A function that is turned into text and run elsewhere, as in a worker, must not call a helper of its module. */
function withoutNameHelper(code: string): string {
  return code.replace(/^ .*__name\(.*/gm, (line) => line.replace(/(?<![\w$.])__name\(/g, RENAMED));
}

/** Publishing replaces a placeholder with the real version. */
function ownManifest(files: Files, { base, manifest }: Bench['recipe']): string {
  const own = readJson(files, join(base, 'package.json'));
  return JSON.stringify(isPlaceholder(asString(own.version)) ? { ...own, version: manifest.version } : own);
}

function toFault({ text, location }: Message, files: Files): Fault {
  if (!location || !files.has(location.file)) return new Fault(text);
  // esbuild counts a line's bytes.
  const column = Buffer.from(location.lineText).subarray(0, location.column).toString().length + 1;
  return new Fault(text, { file: location.file, line: location.line, column });
}
