// What a specifier means to pnpm, yarn or bun, where that is not what it means to npm.
import { parseLocalPath, resolveLocalPath } from '../manifests/local-path';
import { splitNameAndRange } from '../manifests/specifier';
import { oncePer } from '../once-per';
import type { Requirement } from '../package';
import { asObject, asString, isObject } from '../text/json';
import type { Member, Project } from './project';

/** As npm would spell it: with a catalog looked up, and an override of the whole name in its place. */
export function effectiveSpecifier({ managerSettings }: Project, { name, specifier }: Requirement): string {
  const { catalogs, overrides } = managerSettings;
  const written = asString(overrides?.[name]) ?? specifier;
  const catalog = /^catalog:(.*)$/.exec(written)?.[1];
  const listed = catalog !== undefined && asString(asObject(catalogs?.[catalog || 'default'])[name]);
  // To yarn, `npm:^1.0.0` is a range.
  return (listed || written).replace(/^npm:(?=[\d^~<>=*][^@]*$)/, '');
}

/** Which copies such an override reaches is for its manager to say, so no version of that package counts as wrong. */
export function mayBeOverridden(project: Project, name: string): boolean {
  return overriddenNames(project).has(name);
}

const overriddenNames = oncePer(({ managerSettings }: Project): Set<string> => {
  const entries = Object.entries(managerSettings.overrides ?? {});
  for (const [, inner] of entries) {
    if (isObject(inner) && entries.length < 10_000) entries.push(...Object.entries(inner));
  }
  // As in `a@1>b@<2` for pnpm, and `**/@scope/b` for yarn.
  const lastName = (key: string): string => {
    const last = key.split(/(?<![@ |])>(?!=)/).at(-1) ?? '';
    return splitNameAndRange(/(?:^|\/)((?:@[^/@]+\/)?[^/]+)$/.exec(last)?.[1] ?? last).name;
  };
  return new Set(entries.map(([key]) => lastName(key)));
});

/** Undefined for a specifier that npm knows too. */
export function kindOfProtocol(specifier: string): 'workspace' | 'local' | undefined {
  if (specifier.startsWith('workspace:')) return 'workspace';
  return /^(link|portal):/.test(specifier) ? 'local' : undefined;
}

/** Says so when a `link:`, `portal:` or `workspace:` specifier names something that is not there. */
export function describeAbsentTarget(project: Project, member: Member, name: string): string | undefined {
  const specifier = member.requirements.get(name)?.specifier ?? '';
  const kind = kindOfProtocol(specifier);
  const rest = specifier.slice(specifier.indexOf(':') + 1);
  if (kind === 'local') {
    const { files, platform } = project.host;
    const target = resolveLocalPath(platform, member.manifest.folder, parseLocalPath(rest));
    return target !== undefined && files.kind(target) ? undefined : `Nothing is at ${target ?? rest}.`;
  }
  // Each manager has its own idea of where a path after `workspace:` starts.
  const wanted = /^(.+)@/.exec(rest)?.[1] ?? (/^[*^~<>=\d][^/]*$/.test(rest) ? name : undefined);
  if (kind !== 'workspace' || wanted === undefined) return undefined;
  return project.members.some((each) => each.name === wanted)
    ? undefined
    : `No workspace is named ${wanted}.`;
}
