// The settings of a tsconfig.json that change what its files compile to.
import { asObject, asString, asStrings, type JsonObject } from '../../../../../server/model/text/json';
import { isRelative, join, packageNameOf, readJson, type Files } from '../files';

export interface TsConfig {
  options: JsonObject;
  /** These have paths from the clone's root. */
  paths: [pattern: string, targets: string[]][];
  baseUrl?: string;
  rootDir?: string;
}

const NAMES = ['tsconfig.build.json', 'tsconfig.json', 'jsconfig.json'];
const MAX_DEPTH = 20;

/** The nearest one at or above a folder. `members` has the folders of a monorepo's packages, which it may extend. */
export function findTsConfig(files: Files, folder: string, members: Record<string, string>): TsConfig {
  const file = NAMES.map((name) => join(folder, name)).find((each) => files.has(each));
  if (!file) {
    return folder === '' ? { options: {}, paths: [] } : findTsConfig(files, join(folder, '..'), members);
  }

  const options: JsonObject = {};
  const origins: Record<string, string> = {};
  const apply = (each: string, depth: number): void => {
    const json = readJson(files, each);
    for (const extended of depth < MAX_DEPTH ? asStrings([json.extends].flat()) : []) {
      const name = packageNameOf(extended);
      const base = isRelative(extended)
        ? join(each, '..', extended)
        : Object.hasOwn(members, name)
          ? members[name] + extended.slice(name.length)
          : undefined;
      const found = ['', '.json', '/tsconfig.json']
        .map((ending) => join(base + ending))
        .find((one) => files.has(one));
      if (base !== undefined && found) apply(found, depth + 1);
    }
    for (const [key, value] of Object.entries(asObject(json.compilerOptions))) {
      [options[key], origins[key]] = [value, join(each, '..')];
    }
  };
  apply(file, 0);

  const fromRoot = (from: string | undefined, path: string): string =>
    path.startsWith('${configDir}')
      ? join(folder, `.${path.slice('${configDir}'.length)}`)
      : join(from ?? '', path);
  const folderOf = (key: string): string | undefined => {
    const path = asString(options[key]);
    return path === undefined ? undefined : fromRoot(origins[key], path);
  };
  const baseUrl = folderOf('baseUrl');
  const paths = Object.entries(asObject(options.paths)).map(([pattern, targets]): [string, string[]] => [
    pattern,
    asStrings(targets).map((target) => fromRoot(baseUrl ?? origins.paths, target)),
  ]);
  return { options, paths, baseUrl, rootDir: folderOf('rootDir') };
}
