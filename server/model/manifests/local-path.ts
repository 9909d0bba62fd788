// The path in a local specifier. It is classified by its spelling alone, the same on every system.
import { relativePath, type Platform } from '../host';

export interface LocalPath {
  anchor: 'relative' | 'absolute' | 'home' | 'drive' | 'unc';
  /** With forward slashes, and no `file:`. A `home` path has lost its `~/`. */
  path: string;
}

export function parseLocalPath(specifier: string): LocalPath {
  const written = specifier.replace(/^file:/i, '');
  const path = written.replaceAll('\\', '/');
  const bare = path.replace(/^\/+/, '');

  if (/^[a-z]:/i.test(bare)) return { anchor: 'drive', path: bare };
  if (/^\.\.?(\/|$)/.test(bare)) return { anchor: 'relative', path: bare };
  if (/^\/*\\\\[^\\/]/.test(written)) return { anchor: 'unc', path: `//${bare}` };
  if (bare !== path) return { anchor: 'absolute', path: `/${bare}` };
  if (path.startsWith('~/')) return { anchor: 'home', path: path.slice(2) };
  return { anchor: 'relative', path };
}

/** Undefined when this system has no such path. */
export function resolveLocalPath(platform: Platform, from: string, local: LocalPath): string | undefined {
  if (!platform.isWindows && (local.anchor === 'drive' || local.anchor === 'unc')) return undefined;
  return local.anchor === 'home'
    ? platform.path.join(platform.home, local.path)
    : platform.path.resolve(from, local.path);
}

/** The form that is saved: `file:../relative/path`. Undefined when there is no relative path. */
export function localSpecifier(platform: Platform, from: string, target: string): string | undefined {
  const relative = relativePath(platform, from, target);
  if (platform.path.isAbsolute(relative)) return undefined;
  return `file:${relative.startsWith('~/') ? './' : ''}${relative || '.'}`;
}

export function isTarballName(path: string): boolean {
  return /\.(tgz|tar\.gz|tar)$/i.test(path);
}
