// Which tool installs a project.
import { foldersUpFrom, type Host } from '../host';
import type { Manifest } from '../manifests/manifest';
import { readNpmSettings, settingIn } from '../npm-settings';
import { asString } from '../text/json';
import { bun } from './bun';
import { npm, npmLinked } from './npm';
import type { PackageManager } from './package-manager';
import { pnpm, PNPM_WORKSPACE_FILE } from './pnpm';
import { hasFile } from './settings-files';
import { YARN_BERRY_FILE, yarnBerry } from './yarn-berry';
import { yarnClassic } from './yarn-classic';

/** Where a project has the locks of several, the earliest counts. */
export const PACKAGE_MANAGERS = [npm, pnpm, yarnClassic, yarnBerry, bun];

export function findPackageManager(host: Host, { value, folder }: Manifest): PackageManager {
  const [, command, major] = /^(\w+)@(\d*)/.exec(asString(value.packageManager) ?? '') ?? [];
  const found =
    PACKAGE_MANAGERS.find((each) => each.command === command) ??
    PACKAGE_MANAGERS.find(({ lockNames }) => lockNames.some((name) => hasFile(host, folder, name)));
  if (found?.command === 'yarn') return Number(major) > 1 || isBerry(host, folder) ? yarnBerry : yarnClassic;
  if (found === npm && usesLinkedStrategy(host, folder)) return npmLinked;
  if (found) return found;
  const folders = [...foldersUpFrom(host.platform, folder)];
  return folders.some((each) => hasFile(host, each, PNPM_WORKSPACE_FILE)) ? pnpm : npm;
}

function isBerry(host: Host, folder: string): boolean {
  const lock = host.files.read(host.platform.path.join(folder, 'yarn.lock'), Infinity)?.text;
  return lock ? /^__metadata:/m.test(lock.slice(0, 1000)) : hasFile(host, folder, YARN_BERRY_FILE);
}

function usesLinkedStrategy(host: Host, folder: string): boolean {
  const hasStore = host.files.kind(host.platform.path.join(folder, 'node_modules', '.store')) === 'folder';
  return hasStore && settingIn(readNpmSettings(host, folder), 'install-strategy') === 'linked';
}
