// A *descriptor* is a name and a range, and the lock's keys are lists of them. A dependency is recorded as it is
// written, but its descriptor is what the project's resolutions and catalogs make of it.
import { splitNameAndRange } from '../../manifests/specifier';
import type { Project } from '../../project/project';
import { findInCatalog } from '../../project/specifiers';
import type { Setting } from '../../settings/settings-files';
import { decodeEscapes } from '../../text/percent-escapes';

export interface Descriptor {
  name: string;
  range: string;
}

/** Versions of yarn differ in whether they write the default protocol. */
export function keyOf({ name, range }: Descriptor): string {
  return `${name}@${range.startsWith('npm:') ? range.slice('npm:'.length) : range}`;
}

export function parseDescriptor(text: string): Descriptor {
  const { name, range = '' } = splitNameAndRange(text);
  return { name, range };
}

/** Whether it asks a registry, and so has one spelling that we are sure of. Plugins bring protocols of their own. */
export function isPlain(range: string): boolean {
  return /^(npm:(?!@jsr\/)|[^:/]*$)/.test(range);
}

/** The descriptor that a `patch:` applies to. */
export function patchedBy(range: string): Descriptor | undefined {
  return range.startsWith('patch:')
    ? parseDescriptor(decodeEscapes(range.slice('patch:'.length).replace(/#.*/, '')))
    : undefined;
}

/** What stands in for a range, and by which setting. */
export interface Replacement {
  by: 'override' | 'catalog';
  range: string;
  setting: Setting;
}

/** `dependent` is the descriptor that the depending package was resolved to. */
type Replacer = (dependency: Descriptor, dependent: Descriptor) => Replacement | undefined;

export function replacerOf(project: Project): Replacer {
  const byName = new Map<string, { from?: Descriptor; only: Descriptor; setting: Setting }[]>();
  for (const [key, setting] of project.managerSettings.overrides ?? []) {
    const [, from, only = ''] =
      /^(?:((?:@[^/@]+\/)?[^/@]+(?:@[^/]+)?)\/)?((?:@[^/@]+\/)?[^/@]+(?:@.+)?)$/.exec(key) ?? [];
    const resolution = {
      from: from ? parseDescriptor(from) : undefined,
      only: parseDescriptor(only),
      setting,
    };
    byName.set(resolution.only.name, [...(byName.get(resolution.only.name) ?? []), resolution]);
  }
  const matches = (pattern: Descriptor, actual: Descriptor): boolean =>
    pattern.range ? keyOf(pattern) === keyOf(actual) : pattern.name === actual.name;

  return (dependency, dependent) => {
    const { name } = dependency;
    const override = byName
      .get(name)
      ?.find(({ from, only }) => matches(only, dependency) && (!from || matches(from, dependent)))?.setting;
    const listed = findInCatalog(project, name, override?.value ?? dependency.range);
    if (listed) return { by: 'catalog', range: listed.value, setting: listed };
    return override && { by: 'override', range: override.value, setting: override };
  };
}
