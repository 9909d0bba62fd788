// The file that importing a package loads.
import type { Host } from '../host';
import { asObject, asString, isObject, type JsonObject } from '../text/json';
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
const MAX_TARGETS = 5000;

/** As a bundler for the browser finds it. */
export function findEntry(host: Host, { value, folder }: Manifest): Entry {
  const main = mainExport(value.exports);
  const [exported, ...conditions] =
    pickExport(main, CONDITIONS) ?? pickExport(main, [...CONDITIONS, 'require', 'node']) ?? [];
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

/** Every file that the manifest names for loading, relative to its folder. A pattern is given up to its star. */
export function declaredFiles({ value }: Manifest): string[] {
  const targets = [value.main, value.module, value.browser, value.types, value.typings, value.exports];
  for (const target of targets) {
    if (typeof target === 'object' && target && targets.length < MAX_TARGETS) {
      targets.push(...Object.values<unknown>(target as JsonObject));
    }
  }
  const files = targets.flatMap((target) => asString(target)?.replace(/^\.\/|\*.*/g, '') || []);
  return [...new Set(files)].filter((file) => !/^\/|(^|\/)\.\.(\/|$)/.test(file));
}

/** A package that has only subpaths is judged by the first of them. */
function mainExport(exports: unknown): unknown {
  const subpaths = Object.keys(asObject(exports)).filter((key) => key.startsWith('.'));
  const main = subpaths.includes('.') ? '.' : subpaths.find((key) => !/\*|\/$|\.json$/.test(key));
  return subpaths.length === 0 ? exports : main && asObject(exports)[main];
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
