// npm's own list of its settings, for the CLI to accept them as flags.
import definitions from '@npmcli/config/lib/definitions/index.js';

export interface SettingNames {
  all: string[];
  /** Undefined for a name that npm does not know. */
  kindOf(name: string): 'switch' | 'value' | undefined;
  /** What a short form such as `D` or `silent` stands for. */
  expand(short: string): string[] | undefined;
}

export const settingNames: SettingNames = {
  all: Object.keys(definitions.definitions),
  kindOf(name) {
    // A scope's registry, or the credentials for one.
    if (/^(@[^:]+|\/\/.+):/.test(name)) return 'value';
    if (!Object.hasOwn(definitions.definitions, name)) return undefined;
    return [definitions.definitions[name]?.type].flat().includes(Boolean) ? 'switch' : 'value';
  },
  expand: (short) =>
    Object.hasOwn(definitions.shorthands, short) ? definitions.shorthands[short] : undefined,
};
