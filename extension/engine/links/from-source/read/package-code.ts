// The JavaScript of a published or a compiled package, as a graph of outlines.
import type { JsonObject } from '../../../../../server/model/text/json';
import { isRelative, join, readJson, textOf, type Files } from '../files';
import { findFile, JAVASCRIPT, mapSpecifier, subpathsOf } from './entries';
import { outlineOf, type Outline } from './outline';

export class PackageCode {
  readonly manifest: JsonObject;
  private readonly outlines = new Map<string, Outline>();
  private readonly imports = new Map<string, string[]>();

  constructor(readonly files: Files) {
    this.manifest = readJson(files, 'package.json');
  }

  /** A command may have no extension. */
  isJavaScript(file: string): boolean {
    return JAVASCRIPT.test(file) || (!/\.\w+$/.test(file) && /^#!.*\bnode\b/.test(textOf(this.files, file)));
  }

  /** Whether Node takes a file for an ES module, whatever is in it. */
  isInModuleScope(file: string): boolean {
    let folder = join(file, '..');
    while (folder && !this.files.has(join(folder, 'package.json'))) folder = join(folder, '..');
    return file.endsWith('.js') && readJson(this.files, join(folder, 'package.json')).type === 'module';
  }

  outline(file: string): Outline {
    const outline = this.outlines.get(file) ?? outlineOf(file, textOf(this.files, file));
    this.outlines.set(file, outline);
    return outline;
  }

  /** The package's own JavaScript files that one imports by their paths. */
  importsOf(file: string): string[] {
    const imports =
      this.imports.get(file) ??
      [...this.outline(file).imports.keys()]
        .flatMap((specifier) => this.resolve(file, specifier) ?? [])
        .filter((each) => JAVASCRIPT.test(each));
    this.imports.set(file, imports);
    return imports;
  }

  resolve(file: string, specifier: string): string | undefined {
    return isRelative(specifier) ? findFile(this.files, join(file, '..', specifier)) : undefined;
  }

  /** These files, and all that they import. */
  reach(files: string[]): string[] {
    const reached = new Set(files);
    for (const file of reached) for (const each of this.importsOf(file)) reached.add(each);
    return [...reached];
  }

  /** With those of its own files that it re-exports whole. `stars` are the other packages that it does. */
  exportsOf(file: string): { names: Set<string>; stars: Set<string> } {
    const [names, stars, files] = [new Set<string>(), new Set<string>(), new Set([file])];
    for (const each of files) {
      const outline = this.outline(each);
      for (const name of outline.exports) if (each === file || name !== 'default') names.add(name);
      for (const specifier of outline.stars) {
        const inner = this.resolve(each, specifier);
        if (inner) files.add(inner);
        else stars.add(specifier);
      }
    }
    return { names, stars };
  }

  /** What a bundler loads for an `import` of this subpath. */
  entryFor(subpath: string): string | undefined {
    const { exports, module, main } = this.manifest;
    const target =
      exports === undefined
        ? subpath === '.'
          ? (module ?? main ?? 'index.js')
          : subpath
        : mapSpecifier(subpathsOf(this.manifest), subpath, ['import', 'module']);
    return typeof target === 'string' ? findFile(this.files, target) : undefined;
  }
}
