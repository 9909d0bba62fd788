// Checks what the source has begun to import since the release against the packages that the project has.
import { isBuiltin } from 'node:module';
import { disk } from '../../../../server/model/disk/disk';
import { resolveFolder } from '../../../../server/model/installed/package-folders';
import { someOf } from '../../../../server/rules/some-of';
import type { Assembled } from './assemble';
import { Fault } from './faults';
import { installedFiles, packageNameOf } from './files';
import { PackageCode } from './read/package-code';
import type { SourceRecipe } from './recipe';

interface MissingImport {
  name: string;
  /** A clause. */
  reason: string;
}

/** Packages are looked for from the first of `homes` that has them. One that is `linked` may gain a name at any moment. */
export function findMissingImports(
  { imports }: Assembled,
  { imported, manifest }: SourceRecipe,
  homes: string[],
  linked: string[],
): MissingImport[] {
  const fresh = new Map<string, Set<string>>();
  for (const [specifier, names] of imports) {
    const known = Object.hasOwn(imported, specifier) ? imported[specifier] : undefined;
    const added = names.filter((name) => name !== 'default' && !known?.includes(name));
    if (!known || added.length > 0) {
      fresh.set(specifier, new Set([...(fresh.get(specifier) ?? []), ...added]));
    }
  }
  return [...fresh].flatMap(([specifier, names]) => {
    const name = packageNameOf(specifier);
    if (isBuiltin(specifier) || /^#|:/.test(name) || name === manifest.name || linked.includes(name)) {
      return [];
    }
    const folder = homes.map((home) => resolveFolder(disk, home, name)).find(Boolean);
    if (!folder) return { name, reason: `it imports ${name}, which this project has not installed` };
    const code = new PackageCode(installedFiles(folder));
    const lacking = findLacking(code, `.${specifier.slice(name.length)}`, [...names]);
    const reason = `it imports ${someOf(lacking)} from ${specifier}, and the installed ${name} ${String(code.manifest.version)} lacks that`;
    return lacking.length > 0 ? { name, reason } : [];
  });
}

/** Only an ES module says for sure what it exports. */
function findLacking(code: PackageCode, subpath: string, names: string[]): string[] {
  const entry = code.entryFor(subpath);
  if (!entry) return names;
  try {
    if (
      !code.isJavaScript(entry) ||
      code.reach([entry]).some((file) => code.outline(file).format === 'cjs')
    ) {
      return [];
    }
    const exported = code.exportsOf(entry);
    const isSure = code.outline(entry).format === 'esm' && exported.stars.size === 0;
    return isSure ? names.filter((name) => !exported.names.has(name)) : [];
  } catch (error) {
    if (error instanceof Fault) return [];
    throw error;
  }
}
