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
import { resolverFor } from './resolve';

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
  /** With an inline source map. */
  text: string;
  exports: string[];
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
const DIRECTIVE = /^(?:\s|\/\/.*|\/\*[^]*?\*\/)*['"](use (?!strict)[\w ]+)['"]/;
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
  const absolute = (file: string): { path: string; pluginData: string } => ({
    path: path.join(root, file),
    pluginData: file,
  });

  const plugin: Plugin = {
    name: 'lockstep',
    setup(build) {
      build.onResolve({ filter: /^/ }, ({ path: specifier, kind, pluginData }) => {
        if (specifier === CONSTANTS_MODULE) return { path: specifier, namespace: 'lockstep' };
        if (kind === 'entry-point') return absolute(specifier.replace(/^\.\//, ''));
        const resolved = resolve(pluginData as string, specifier);
        if (!resolved) return { errors: [{ text: `${specifier} is not among the source files` }] };
        if ('specifier' in resolved) return { path: resolved.specifier, external: true };
        if (islands.includes(resolved.file)) {
          return { path: `./${nameAt(sources.indexOf(resolved.file))}.js`, external: true };
        }
        if (LOADERS.some(([pattern]) => pattern.test(resolved.file))) return absolute(resolved.file);
        return { errors: [{ text: `${specifier} needs another compiler` }] };
      });
      build.onLoad({ filter: /^/, namespace: 'lockstep' }, () => ({ contents: constants }));
      build.onLoad({ filter: /^/ }, ({ pluginData }) => {
        const file = pluginData as string;
        const contents =
          file === join(recipe.base, 'package.json') ? ownManifest(files, recipe) : textOf(files, file);
        const [, directive] = DIRECTIVE.exec(contents) ?? [];
        if (directive) directives.set(file, directive);
        inputs.push(file);
        return { contents, loader: LOADERS.find(([pattern]) => pattern.test(file))?.[1], pluginData: file };
      });
    },
  };
  const { outputFiles, metafile } = await esbuild
    .build({
      ...options,
      entryPoints: sources.map((source, index) => ({ in: `./${source}`, out: nameAt(index) })),
      absWorkingDir: root,
      outdir: root,
      sourceRoot: `${root.replaceAll(path.sep, '/')}/`,
      chunkNames: 'lockstep-chunk-[hash]',
      splitting: sources.length > 1,
      plugins: [plugin],
      write: false,
      metafile: true,
    })
    .catch((error: Partial<BuildFailure>) => {
      throw error.errors?.[0] ? toFault(error.errors[0]) : (error as Error);
    });

  const texts = new Map(outputFiles.map((each) => [path.basename(each.path), each.text]));
  if (
    config.options.emitDecoratorMetadata === true &&
    [...texts.values()].some((text) => text.includes('__decorateClass('))
  ) {
    throw new Fault('its decorators need emitDecoratorMetadata, which only TypeScript can do');
  }
  const names = new Set([...sources.map((_, index) => `${nameAt(index)}.js`), ...texts.keys()]);
  const modules = [...names].map((name, index): [string, Module] => {
    const { exports = [], imports = [], inputs: parts = {} } = metafile.outputs[name] ?? {};
    const source = sources[index] ?? Object.keys(parts).sort()[0] ?? '';
    const isOwn = (specifier: string): boolean => names.has(specifier.replace(/^\.\//, ''));
    const directive = islands.includes(source) && index < sources.length && directives.get(source);
    return [
      name,
      {
        text: withoutNameHelper(texts.get(name) ?? ''),
        exports,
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
function withoutNameHelper(text: string): string {
  const [code, map] = splitMap(text);
  return code.replace(/^ .*__name\(.*/gm, (line) => line.replace(/(?<![\w$.])__name\(/g, RENAMED)) + map;
}

/** The map is most of a module's text, and holds nothing to search for. */
export function splitMap(text: string): [code: string, map: string] {
  const end = text.lastIndexOf('//# sourceMappingURL=');
  return end < 0 ? [text, ''] : [text.slice(0, end), text.slice(end)];
}

/** Publishing replaces a placeholder with the real version. */
function ownManifest(files: Files, { base, manifest }: Bench['recipe']): string {
  const own = readJson(files, join(base, 'package.json'));
  return JSON.stringify(isPlaceholder(asString(own.version)) ? { ...own, version: manifest.version } : own);
}

function toFault({ text, location }: Message): Fault {
  if (!location) return new Fault(text);
  // esbuild counts a line's bytes.
  const column = Buffer.from(location.lineText).subarray(0, location.column).toString().length + 1;
  return new Fault(text, { file: location.file, line: location.line, column });
}
