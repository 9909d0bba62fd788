// The package managers that a manifest names, in `packageManager` or else in `devEngines`.
import { asObject, asString, type JsonObject } from '../text/json';
import type { JsonPath } from '../text/position';

export interface NamedManager {
  name: string;
  /** A version in `packageManager`, and any range in `devEngines`. */
  version?: string;
  /** Whether the other managers are to refuse the project. */
  isRequired: boolean;
  path: JsonPath;
}

export function namedManagers({ packageManager, devEngines }: JsonObject): NamedManager[] {
  const [, name, version] = /^(\w+)@([^+]*)/.exec(asString(packageManager) ?? '') ?? [];
  const engines = [asObject(devEngines).packageManager ?? []].flat().map(asObject);
  return [
    ...(name ? [{ name, version, isRequired: true, path: ['packageManager'] }] : []),
    ...engines.map((engine) => ({
      name: asString(engine.name) ?? '',
      version: asString(engine.version),
      isRequired: engine.onFail !== 'warn' && engine.onFail !== 'ignore',
      path: ['devEngines', 'packageManager'],
    })),
  ];
}

/** In order of precedence, where a project has the locks of several. */
const LOCK_NAMES = {
  npm: ['npm-shrinkwrap.json', 'package-lock.json'],
  pnpm: ['pnpm-lock.yaml'],
  yarn: ['yarn.lock'],
  bun: ['bun.lock', 'bun.lockb'],
};

type ManagerName = keyof typeof LOCK_NAMES;

const NAMES = Object.keys(LOCK_NAMES) as ManagerName[];

export function lockNamesOf(name: ManagerName): string[] {
  return LOCK_NAMES[name];
}

/** By a folder's manifest and its locks. Undefined when neither says. */
export function chooseManager(
  manifest: JsonObject,
  hasFile: (name: string) => boolean,
): ManagerName | undefined {
  const named = namedManagers(manifest).flatMap((each) =>
    NAMES.flatMap((name) => (name === each.name ? { ...each, name } : [])),
  );
  const [first] = named;
  if (first?.path[0] === 'packageManager') return first.name;
  const isLocked = (name: ManagerName): boolean => LOCK_NAMES[name].some(hasFile);
  const chosen = named.map(({ name }) => name).find(isLocked);
  return chosen ?? (named.at(-1)?.isRequired ? first?.name : (NAMES.find(isLocked) ?? first?.name));
}
