// The few npm settings that findings depend on. Reading them runs nothing and fetches nothing.
import { parse as parseIni } from 'ini';
import defaults from 'npm-registry-fetch/lib/default-opts.js';
import { realPathOrSame, type Host } from './host';
import type { JsonObject } from './json';

export const PUBLIC_REGISTRY = defaults.registry;

export function readNpmrc(host: Host, path: string): JsonObject {
  const expand = (text: string): string =>
    text.replace(/\$\{([^${}?]+)\??\}/g, (_, name: string) => host.platform.env[name] ?? '');
  return parseIni(expand(host.files.read(path, 1024 * 1024)?.text ?? ''));
}

/** The environment's, the project's, the user's and the global settings, strongest first. */
export function readNpmSettings(host: Host, root: string): JsonObject[] {
  const { path, home, env, isWindows } = host.platform;
  const fromEnvironment = Object.fromEntries(
    Object.entries(env).flatMap(([name, value]) =>
      /^npm_config_/i.test(name) && value ? [[name.slice('npm_config_'.length).toLowerCase(), value]] : [],
    ),
  );
  const layers: JsonObject[] = [fromEnvironment, readNpmrc(host, path.join(root, '.npmrc'))];
  const setting = (name: string): string | undefined => settingIn(layers, name)?.replace(/^~(?=[\\/])/, home);
  layers.push(readNpmrc(host, setting('userconfig') ?? path.join(home, '.npmrc')));

  const node = (env.PATH ?? '')
    .split(path.delimiter)
    .map((folder) => path.join(folder, 'node'))
    .find((file) => host.files.kind(file) === 'file');
  const defaultPrefix = isWindows
    ? path.join(env.APPDATA ?? home, 'npm')
    : path.join(realPathOrSame(host, node ?? '/usr/bin/node'), '../..');
  layers.push(
    readNpmrc(host, setting('globalconfig') ?? path.join(setting('prefix') ?? defaultPrefix, 'etc/npmrc')),
  );
  return layers;
}

export function settingIn(layers: JsonObject[], name: string): string | undefined {
  return layers
    .map((layer) => layer[name])
    .find((value): value is string => typeof value === 'string' && value !== '');
}
