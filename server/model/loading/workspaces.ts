import { GLOBSTAR, Minimatch, type ParseReturnFiltered } from 'minimatch';
import { relativePath, type Host } from '../host';
import { hasManifest, readManifest, type Manifest } from '../manifests/manifest';
import { asObject } from '../text/json';
import { findPackageManager } from './find-manager';

/** The folders that a manifest's `workspaces` patterns select, or pnpm's own list. Its own may be among them. A later pattern overrules an earlier one. */
export function findWorkspaceFolders(host: Host, manifest: Manifest): string[] {
  const manager = findPackageManager(host, manifest);
  const { workspaces = manifest.value.workspaces } = manager.readSettings?.(host, manifest) ?? {};
  const folders = new Set(findMatchingFolders(host, manifest, workspaces));
  for (const folder of manager.nestsWorkspaces ? folders : []) {
    const inner = readManifest(host, folder);
    for (const each of inner ? findMatchingFolders(host, inner, inner.value.workspaces) : []) {
      folders.add(each);
    }
  }
  return [...folders];
}

function findMatchingFolders(host: Host, manifest: Manifest, workspaces: unknown): string[] {
  const patterns: unknown = Array.isArray(workspaces) ? workspaces : asObject(workspaces).packages;
  if (!Array.isArray(patterns)) return [];

  const folders = new Set<string>();
  for (const pattern of patterns) {
    if (typeof pattern !== 'string' || pattern.length > 1000) continue;
    const glob = globOf(pattern);
    if (glob.negate) {
      for (const folder of folders) {
        if (glob.match(`${relativePath(host.platform, manifest.folder, folder)}/`)) folders.delete(folder);
      }
    } else {
      for (const parts of glob.set) {
        for (const folder of expand(host, manifest.folder, parts)) {
          if (folder !== manifest.folder || !parts.includes(GLOBSTAR)) folders.add(folder);
        }
      }
    }
  }
  return [...folders].filter((folder) => hasManifest(host, folder));
}

const MAX_GLOBS = 1000;
const globs = new Map<string, Minimatch>();

function globOf(pattern: string): Minimatch {
  if (globs.size > MAX_GLOBS) globs.clear();
  const glob =
    globs.get(pattern) ??
    new Minimatch(pattern.replaceAll('\\', '/').replace(/^(!*)\.?\/+/, '$1'), {
      flipNegate: true,
      nocomment: true,
    });
  globs.set(pattern, glob);
  return glob;
}

function* expand(
  host: Host,
  folder: string,
  parts: ParseReturnFiltered[],
): Generator<string, void, undefined> {
  const { path } = host.platform;
  const [part, ...rest] = parts;
  if (part === undefined) return void (yield folder);
  if (typeof part === 'string') return yield* expand(host, path.join(folder, part), rest);

  if (part === GLOBSTAR) yield* expand(host, folder, rest);
  for (const name of host.files.subfolders(folder).toSorted()) {
    const child = path.join(folder, name);
    if (name === 'node_modules') continue;
    if (part !== GLOBSTAR) {
      if (part.test(name)) yield* expand(host, child, rest);
    } else if (!name.startsWith('.') && host.files.realPath(child) === child) {
      yield* expand(host, child, parts);
    }
  }
}
