import type { Host, TextFile } from '../host';
import { oncePer } from '../once-per';
import { folderName } from '../package';
import { asString, parseJson, type Json } from '../text/json';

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
  // An installed package's is read afresh each time, so remembering it would only burden the collector.
  const json = folder.includes('node_modules') ? parseJson(file) : parseOnce(file);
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
