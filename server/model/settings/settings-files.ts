// Reads other package managers' settings. A file that is absent or damaged reads as empty.
import type * as Yaml from 'js-yaml';
import type * as Toml from 'smol-toml';
import type { Host, TextFile } from '../host';
import { oncePer } from '../once-per';
import { asObject, asString, type JsonObject } from '../text/json';

const MAX_BYTES = 1024 * 1024;

/* eslint-disable @typescript-eslint/no-require-imports -- the model is synchronous, and an npm project needs neither */
const parseYaml = parserOf((text) => (require('js-yaml') as typeof Yaml).load(text));
const parseToml = parserOf((text) => (require('smol-toml') as typeof Toml).parse(text));
/* eslint-enable @typescript-eslint/no-require-imports */

export function readSettingsFile(host: Host, folder: string, name: string): JsonObject {
  const file = host.files.read(host.platform.path.join(folder, name), MAX_BYTES);
  return file ? (name.endsWith('.toml') ? parseToml : parseYaml)(file) : {};
}

export function hasFile(host: Host, folder: string, name: string): boolean {
  return host.files.kind(host.platform.path.join(folder, name)) === 'file';
}

/** pnpm, yarn and bun all spell them as `catalog` and `catalogs`. */
export function catalogsIn({ catalog, catalogs }: JsonObject): JsonObject {
  return { default: catalog, ...asObject(catalogs) };
}

/** Fills in `$NAME`, `${NAME}` and `${NAME:-fallback}`. */
export function withVariables({ platform }: Host, value: unknown): string | undefined {
  const filled = asString(value)?.replace(
    /\$(?:\{(\w+)(?::?-([^}]*))?\}|(\w+))/g,
    (_, braced?: string, fallback = '', bare?: string) =>
      platform.env[braced ?? bare ?? ''] || String(fallback),
  );
  return filled || undefined;
}

function parserOf(parse: (text: string) => unknown): (file: TextFile) => JsonObject {
  return oncePer(({ text }: TextFile) => {
    try {
      return asObject(parse(text));
    } catch {
      return {};
    }
  });
}
