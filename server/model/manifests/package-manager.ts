import { foldersUpFrom, type Host } from '../host';
import { LOCK_NAMES } from '../lock/lock';
import { asString } from '../text/json';
import type { Manifest } from './manifest';

export type PackageManager = 'npm' | 'yarn' | 'pnpm' | 'bun';

const MARKERS: [string, PackageManager][] = [
  ...LOCK_NAMES.map((name): [string, PackageManager] => [name, 'npm']),
  ['pnpm-lock.yaml', 'pnpm'],
  ['yarn.lock', 'yarn'],
  ['bun.lock', 'bun'],
  ['bun.lockb', 'bun'],
];

/** The tool that installs this project. */
export function findPackageManager(host: Host, manifest: Manifest): PackageManager {
  const named = /^(npm|yarn|pnpm|bun)@/.exec(asString(manifest.value.packageManager) ?? '')?.[1];
  if (named) return named as PackageManager;

  const has = (folder: string, name: string): boolean =>
    host.files.kind(host.platform.path.join(folder, name)) === 'file';
  const marked = MARKERS.find(([name]) => has(manifest.folder, name))?.[1];
  if (marked) return marked;

  const folders = [...foldersUpFrom(host.platform, manifest.folder)];
  return folders.some((folder) => has(folder, 'pnpm-workspace.yaml')) ? 'pnpm' : 'npm';
}
