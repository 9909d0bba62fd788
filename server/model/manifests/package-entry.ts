// The file that importing a package loads, and how the package makes it.
import type { Host } from '../host';
import { asObject, asString, isObject } from '../text/json';
import type { Manifest } from './manifest';

export interface Entry {
  /** As the manifest has it. */
  declared?: string;
  /** Undefined when nothing is there. */
  file?: string;
  /** Whether the manifest offers it to `import` alone. */
  isForImport: boolean;
}

const CONDITIONS = ['browser', 'import', 'module', 'default'];
const ENDINGS = ['', '.js', '.json', '.node', '/index.js'];
const COMMON_JS = /\b(module\.exports|exports\.\w+\s*=|defineProperty\(exports\b|require\()/;
const BUILD_FOLDER = /^(\.\/)?(dist|build|out|lib|es|esm|cjs)\//;

/** As a bundler for the browser finds it. */
export function findEntry(host: Host, { value, folder }: Manifest): Entry {
  const main = asObject(value.exports)['.'] ?? value.exports;
  const [exported, ...conditions] =
    pickExport(main, CONDITIONS) ?? pickExport(main, [...CONDITIONS, 'require']) ?? [];
  const declared = exported ?? asString(value.module) ?? asString(value.main);
  const isForImport = exported
    ? conditions.some((each) => /^(import|module)$/.test(each))
    : !!asString(value.module);
  const file = ENDINGS.map((ending) => host.platform.path.join(folder, (declared || 'index') + ending)).find(
    (path) => host.files.kind(path) === 'file',
  );
  return { declared: declared || undefined, file, isForImport };
}

/** Before it is built, the manifest alone decides. */
export function isCommonJs(host: Host, manifest: Manifest): boolean {
  const { declared, file, isForImport } = findEntry(host, manifest);
  const path = file ?? declared ?? '';
  if (isForImport || !/\.c?js$/.test(path)) return false;
  if (path.endsWith('.cjs')) return true;
  if (manifest.value.type === 'module') return false;
  return !file || COMMON_JS.test(host.files.read(file, Infinity)?.text ?? '');
}

/** The script that rebuilds a package's output as its source changes, if it has output. */
export function findWatchScript(host: Host, manifest: Manifest): string | undefined {
  const isBuilt = BUILD_FOLDER.test(findEntry(host, manifest).declared ?? '');
  return isBuilt ? firstScript(manifest, ['watch', 'build:watch', 'dev']) : undefined;
}

export function firstScript({ value }: Manifest, names: string[]): string | undefined {
  return names.find((name) => asString(asObject(value.scripts)[name]));
}

/** The path, then the conditions that lead to it. */
function pickExport(target: unknown, conditions: string[]): string[] | undefined {
  if (typeof target === 'string') return [target];
  if (Array.isArray(target)) return pickExport(target[0], conditions);
  for (const [condition, inner] of isObject(target) ? Object.entries(target) : []) {
    const picked = conditions.includes(condition) && pickExport(inner, conditions);
    if (picked) return [...picked, condition];
  }
  return undefined;
}
