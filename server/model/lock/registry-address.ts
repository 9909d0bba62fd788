// The addresses that registries give their tarballs, and the hosts that they are on.
import semverValid from 'semver/functions/valid';
import { PUBLIC_REGISTRY } from '../settings/npm-settings';
import type { JsonObject } from '../text/json';

/** What an address says of the package behind it. */
interface AddressLabel {
  /** The path up to and including the package's name. */
  owner: string;
  /** The tarball's name, less `.tgz`. It ends in the version. */
  stem: string;
}

const SHAPES = [
  // GitHub Packages: /download/@scope/name/1.0.0/<hash>
  /^\/download(?<owner>\/@[^/]+\/[^/]+)\/(?<stem>[^/]+)\/[^/]+$/,
  // JSR: /~/11/@jsr/scope__name/1.0.0.tgz
  /^\/~\/\d+(?<owner>\/@[^/]+\/[^/]+)\/(?<stem>[^/]+)\.tgz$/,
  // npm and most others: /name/-/name-1.0.0.tgz. Artifactory and GitLab repeat the scope, and some add a folder.
  /^(?<owner>.*?)\/-\/(?!(archive|jobs|raw|releases|package_files)\/)(.*\/)?(?<stem>[^/]+)\.tgz$/,
  // cnpm: /name/download/name-1.0.0.tgz
  /^(?<owner>.*)\/download\/(@[^/]+\/)?(?<stem>[^/]+)\.tgz$/,
];

/** Undefined for an address that is not in a shape that we know of a registry. An old lock's may lack its host. */
export function labelOf(address: string): AddressLabel | undefined {
  // GitLab has a `/-/` of its own before a group's packages.
  const path = pathOf(address)?.replace('/-/packages/npm/', '/');
  if (path === undefined || path.includes('/../')) return undefined;
  for (const shape of SHAPES) {
    const { owner, stem } = shape.exec(path)?.groups ?? {};
    if (owner !== undefined && stem !== undefined) return { owner, stem };
  }
  return undefined;
}

/** The version of `name` that a label stands for. Undefined when it stands for another package. */
export function versionIn({ owner, stem }: AddressLabel, name: string): string | undefined {
  const [path, wanted] = [owner.toLowerCase(), `/${name.toLowerCase()}`];
  const isUnderOtherScope = !name.startsWith('@') && /\/@[^/]+\/[^/]+$/.test(path);
  if (!path.endsWith(wanted) || isUnderOtherScope) return undefined;
  const prefix = `${wanted.slice(wanted.lastIndexOf('/') + 1)}-`;
  const start = stem.toLowerCase().indexOf(prefix);
  // Old tarballs spell a version loosely, as in 0.4.0rc7.
  return semverValid(stem.slice(start < 0 ? 0 : start + prefix.length), { loose: true }) ?? undefined;
}

function pathOf(address: string): string | undefined {
  try {
    const { protocol, pathname } = new URL(address, PUBLIC_REGISTRY);
    return /^https?:$/.test(protocol) ? decodeURIComponent(pathname) : undefined;
  } catch {
    return undefined;
  }
}

export function hostOf(address: string): string | undefined {
  return URL.canParse(address) ? new URL(address).host : undefined;
}

export function isPublicHost(host: string): boolean {
  return host.replace(/\.com$/, '.org') === hostOf(PUBLIC_REGISTRY) || /^[^.]+\.yarnpkg\.com$/.test(host);
}

/** Every registry that is set, for any scope, and every one that has credentials. */
export function configuredHosts(settings: JsonObject[]): Set<string | undefined> {
  const addresses = settings
    .flatMap(Object.entries<unknown>)
    .map(([name, value]) =>
      name.startsWith('//') ? `https:${name}` : /(^|:)registry$/.test(name) ? String(value) : '',
    );
  return new Set(addresses.map(hostOf));
}

/** The registry that npm's settings give a package. It ends in a slash, and has no credentials. */
export function registryOf(name: string, read: (setting: string) => string | undefined): string {
  const scoped = name.startsWith('@') ? read(`${name.split('/')[0]}:registry`) : undefined;
  return (scoped ?? read('registry') ?? PUBLIC_REGISTRY).replace(/\/\/[^/]*@/, '//').replace(/\/?$/, '/');
}

/** `setting` is npm's `replace-registry-host`: by default, an address on the public registry means the configured one. */
export function onConfiguredRegistry(resolved: string, configured: string, setting = 'npmjs'): string {
  if (setting === 'never' || !URL.canParse(resolved) || !URL.canParse(configured)) return resolved;
  const [address, registry] = [new URL(resolved), new URL(configured)];
  const named = { npmjs: PUBLIC_REGISTRY, always: address.origin }[setting] ?? setting;
  const written = named.includes('://') ? named : `https://${named}`;
  if (!URL.canParse(written)) return resolved;
  const replaced = new URL(written);
  const [oldPrefix = '', newPrefix = ''] = [replaced, registry].map(({ pathname }) =>
    pathname.replace(/\/$/, ''),
  );
  const startsWith = (prefix: string): boolean => `${address.pathname}/`.startsWith(`${prefix}/`);
  if (address.hostname !== replaced.hostname || !startsWith(oldPrefix)) return resolved;
  const rest = address.pathname.slice((oldPrefix || !startsWith(newPrefix) ? oldPrefix : newPrefix).length);
  return registry.origin + newPrefix + rest + address.search;
}
