import { isWorthKeeping, type Host, type TextFile } from '../host';
import { oncePer } from '../once-per';
import { folderName, SECTIONS } from '../package';
import { asObject, asString, parseJson, type Json, type JsonObject } from '../text/json';
import { parseSpecifier } from './specifier';

export const MANIFEST_NAME = 'package.json';
const MAX_MANIFEST_BYTES = 5 * 1024 * 1024;

export interface Manifest extends Json {
  file: TextFile;
  folder: string;
  /** The folder's name when the manifest has none. */
  name: string;
  version?: string;
}

const parseOnce = oncePer(parseJson);

export function readManifest(host: Host, folder: string): Manifest | undefined {
  const file = host.files.read(host.platform.path.join(folder, MANIFEST_NAME), MAX_MANIFEST_BYTES);
  if (!file) return undefined;
  const json = isWorthKeeping(file.path) ? parseOnce(file) : parseJson(file);
  return {
    value: json.value,
    problem: json.problem,
    file,
    folder,
    name: asString(json.value.name) || folderName(folder.replaceAll(host.platform.path.sep, '/')),
    version: asString(json.value.version),
  };
}

export function hasManifest(host: Host, folder: string): boolean {
  return host.files.kind(host.platform.path.join(folder, MANIFEST_NAME)) === 'file';
}

export interface Declaration {
  section: string;
  name: string;
  /** Not always a string. */
  value: unknown;
}

/** What a manifest declares by anything but a plain name and range. Most of a keystroke's checks need no more. */
export function unusualDeclarations({ value }: Manifest): Declaration[] {
  return unusualIn(value);
}

const unusualIn = oncePer((json: JsonObject): Declaration[] =>
  Object.keys(SECTIONS).flatMap((section) =>
    Object.entries(asObject(json[section])).flatMap(([name, value]) =>
      typeof value === 'string' && parseSpecifier(name, value).kind === 'range'
        ? []
        : { section, name, value },
    ),
  ),
);
