// Where a locked package comes from.
import { PUBLIC_REGISTRY } from '../npm-settings';
import type { JsonObject } from '../text/json';
import type { LockEntry } from './lock-entry';

/** A registry keeps its tarballs under `<name>/-/` or `download/@scope`; a lock may also leave the address out. */
export function isFromRegistry({ resolved }: LockEntry): boolean {
  return resolved === undefined || /^https?:.*(\/-\/(?!archive\/)|\/download\/@)/.test(resolved);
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
