// The few npm settings that are needed without npm's libraries. Reading them runs nothing and fetches nothing.
import { parse as parseIni } from 'ini';
import defaults from 'npm-registry-fetch/lib/default-opts.js';
import { realPathOrSame, type Host } from '../host';
import { readManifest } from '../manifests/manifest';
import type { JsonObject } from '../text/json';

export const PUBLIC_REGISTRY = defaults.registry;

export function readNpmrc(host: Host, path: string): JsonObject {
  const expand = (text: string): string =>
    text.replace(/\$\{([^${}?]+)\??\}/g, (_, name: string) => host.platform.env[name] ?? '');
  return parseIni(expand(host.files.read(path, 1024 * 1024)?.text ?? ''));
}

/** The environment's, the project's, the user's, the global and npm's built-in settings, strongest first, then `defaultsOfNpm`. */
export function readNpmSettings(host: Host, root: string): JsonObject[] {
  const { path, home, env } = host.platform;
  const fromEnvironment = Object.fromEntries(
    Object.entries(env).flatMap(([name, value]) =>
      /^npm_config_/i.test(name) && value
        ? [
            [
              name
                .slice('npm_config_'.length)
                .toLowerCase()
                .replace(/(?!^)_/g, '-'),
              value,
            ],
          ]
        : [],
    ),
  );
  const layers: JsonObject[] = [fromEnvironment, readNpmrc(host, path.join(root, '.npmrc'))];
  layers.push(readNpmrc(host, pathSetting(host, layers, 'userconfig') ?? path.join(home, '.npmrc')));
  const npmFolder = findNpmFolder(host);
  const builtIn = npmFolder ? readNpmrc(host, path.join(npmFolder, 'npmrc')) : {};
  const globalFile = path.join(
    prefixIn(host, [...layers, builtIn], () => findNode(host)),
    'etc/npmrc',
  );
  const global = readNpmrc(host, pathSetting(host, layers, 'globalconfig') ?? globalFile);
  return [...layers, global, builtIn, defaultsOfNpm(npmFolder && readManifest(host, npmFolder)?.version)];
}

/** Where the defaults of a version of npm differ from those of npm 11, whose libraries we use. */
export function defaultsOfNpm(version: string | undefined): JsonObject {
  return isNpm12OrLater(version) ? { 'allow-git': 'none', 'allow-remote': 'none' } : {};
}

export function isNpm12OrLater(version: string | undefined): boolean {
  return Number.parseInt(version ?? '') >= 12;
}

export function usersNpmVersion(host: Host): string | undefined {
  const folder = findNpmFolder(host);
  return folder && readManifest(host, folder)?.version;
}

/** Flags of the form `--name=value` or `--name`, as a layer over the other settings. */
export function settingsInFlags(flags: string[] = []): JsonObject {
  return Object.fromEntries(
    flags.map((flag) => {
      const [, name = '', value = 'true'] = /^--([^=]*)(?:=([^]*))?/.exec(flag) ?? [];
      return [name, value];
    }),
  );
}

/** Where `npm install --global` puts packages, and `npm link` registers them. */
export function globalNodeModules(host: Host, root: string, flags: JsonObject = {}): string {
  const { path, isWindows } = host.platform;
  const realNode = (): string => {
    const command = findNodeCommand(host);
    return (command && host.nodeBehind?.(command, root)) ?? findNode(host);
  };
  return path.join(
    prefixIn(host, [flags, ...readNpmSettings(host, root)], realNode),
    isWindows ? '' : 'lib',
    'node_modules',
  );
}

/** The package behind the `npm` command. */
export function findNpmFolder(host: Host, node = findNode(host)): string | undefined {
  const { path } = host.platform;
  const command = findOnPath(host, 'npm');
  return [
    command && path.join(realPathOrSame(host, command), '../..'),
    command && path.join(command, '../node_modules/npm'),
    path.join(node, '../../lib/node_modules/npm'),
    path.join(node, '../node_modules/npm'),
  ].find((folder) => folder && readManifest(host, folder)?.value.name === 'npm');
}

function prefixIn(host: Host, layers: JsonObject[], node: () => string): string {
  const { path, env, isWindows } = host.platform;
  return pathSetting(host, layers, 'prefix') ?? env.PREFIX ?? path.join(node(), isWindows ? '..' : '../..');
}

/** Only on the PATH, and by its exact name: Windows would also take a project's `node.js` for it. */
export function findNodeCommand(host: Host): string | undefined {
  return findOnPath(host, host.platform.isWindows ? 'node.exe' : 'node');
}

function findNode(host: Host): string {
  return realPathOrSame(host, findNodeCommand(host) ?? '/usr/bin/node');
}

function findOnPath({ platform: { path, env }, files }: Host, command: string): string | undefined {
  return (env.PATH ?? '')
    .split(path.delimiter)
    .filter((folder) => path.isAbsolute(folder))
    .map((folder) => path.join(folder, command))
    .find((file) => files.kind(file) === 'file');
}

function pathSetting({ platform }: Host, layers: JsonObject[], name: string): string | undefined {
  return settingIn(layers, name)?.replace(/^~(?=[\\/])/, platform.home);
}

export function settingIn(layers: JsonObject[], name: string): string | undefined {
  return layers
    .map((layer) => layer[name])
    .find((value): value is string => typeof value === 'string' && value !== '');
}
