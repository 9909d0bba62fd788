// The npm settings that were given as flags, and those that the CLI itself acts on.
import { disk } from '../../server/model/disk/disk';
import { readNpmSettings, settingsInFlags } from '../../server/model/settings/npm-settings';
import type { JsonObject } from '../../server/model/text/json';

let given: string[] = [];
let layers: JsonObject[] | undefined;

export function rememberFlags(flags: string[]): void {
  given = flags;
}

export function givenFlags(): string[] {
  return given;
}

/** Every value that a flag was given. */
export function flagValues(name: string): string[] {
  return given.flatMap((flag) => (flag.startsWith(`--${name}=`) ? flag.slice(name.length + 3) : []));
}

/** From a flag, a variable or an .npmrc. */
export function setting(name: string): string | undefined {
  layers ??= [settingsInFlags(given), ...readNpmSettings(disk, process.cwd())];
  const value = layers.find((layer) => name in layer)?.[name];
  return typeof value === 'string' || typeof value === 'boolean' ? String(value) : undefined;
}
