// Where pnpm reads a project's settings. That depends on its version, which a project need not name.
import type { Host } from '../../host';
import type { Manifest } from '../../manifests/manifest';
import type { ManagerSettings } from '../../project/package-manager';
import { folderAt, type Project } from '../../project/project';
import { readNpmrc } from '../../settings/npm-settings';
import { catalogsIn, readYamlFile, settingsAt, type Setting } from '../../settings/settings-files';
import { asObject, asString, asStrings } from '../../text/json';
import type { Place } from '../../text/position';

export const PNPM_WORKSPACE_FILE = 'pnpm-workspace.yaml';

/** From this version on, package.json and .npmrc no longer count. */
const YAML_ONLY_VERSION = 11;

/** Undefined when nothing says which version of pnpm installs the project. */
export function readsOnlyYaml(host: Host, { value, folder }: Manifest): boolean | undefined {
  const engine = [asObject(value.devEngines).packageManager]
    .flat()
    .map(asObject)
    .find(({ name }) => name === 'pnpm');
  const installed = (): string | undefined =>
    host.files.read(host.platform.path.join(folder, 'node_modules', '.modules.yaml'), 1024 * 1024)?.text;
  const major =
    /^pnpm@(\d+)/.exec(asString(value.packageManager) ?? '') ??
    /^[\^~]?(\d+)/.exec(asString(engine?.version) ?? '') ??
    /packageManager"?: "?pnpm@(\d+)/.exec(installed() ?? '');
  return major ? Number(major[1]) >= YAML_ONLY_VERSION : undefined;
}

export function readPnpmSettings(host: Host, manifest: Manifest, isYamlOnly?: boolean): ManagerSettings {
  const source = readYamlFile(host, manifest.folder, PNPM_WORKSPACE_FILE);
  const hasOlder = !!(manifest.value.pnpm ?? manifest.value.resolutions);
  const older = hasOlder && !(isYamlOnly ?? readsOnlyYaml(host, manifest)) ? manifest : undefined;
  // A setting in the YAML file replaces the whole of the manifest's.
  const read = (field: string, others: [string, Setting][] = []): Map<string, Setting> => {
    const own = settingsAt(source, [field]);
    return new Map(own.length > 0 ? own : [...others, ...settingsAt(older, ['pnpm', field])]);
  };
  const patterns = asStrings(source?.value.packages);
  return {
    source,
    // An exclusion counts wherever it is in the list.
    workspaces: [
      ...patterns.filter((each) => !each.startsWith('!')),
      ...patterns.filter((each) => each.startsWith('!')),
    ],
    catalogs: source && catalogsIn(source),
    overrides: read('overrides', settingsAt(older, ['resolutions'])),
    patches: read('patchedDependencies'),
    overridesFields: hasOlder && !older ? [] : undefined,
  };
}

export type OptionReader = (name: string) => { value: unknown; place: Place } | undefined;

/** For any setting, by the name that it has in the YAML file. */
export function optionsOf(project: Project, isYamlOnly: boolean | undefined): OptionReader {
  const { host, managerSettings, members } = project;
  const { source } = managerSettings;
  const { manifest } = members[0];
  const npmrc = isYamlOnly ? {} : readNpmrc(host, folderAt(project, '.npmrc'));
  return (name) => {
    if (source && name in source.value) {
      return { value: source.value[name], place: { file: source.file, path: [name], part: 'key' } };
    }
    const inManifest = isYamlOnly ? undefined : asObject(manifest.value.pnpm)[name];
    const value = inManifest ?? npmrc[name.replace(/[A-Z]/g, '-$&').toLowerCase()];
    return value === undefined
      ? undefined
      : { value, place: { file: manifest.file, path: ['pnpm', name], part: 'key' } };
  };
}
