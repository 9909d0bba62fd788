import { PUBLIC_REGISTRY } from '../../../server/model/npm-settings';
import type { NpmOptions } from './configuration';

/** npm's `replace-registry-host`: by default, an address on the public registry means the configured one. */
export function onConfiguredRegistry(resolved: string, npm: NpmOptions): string {
  const setting = typeof npm.replaceRegistryHost === 'string' ? npm.replaceRegistryHost : 'npmjs';
  if (setting === 'never' || !URL.canParse(resolved)) return resolved;
  const [address, registry] = [new URL(resolved), new URL(npm.registry)];
  const named = { npmjs: PUBLIC_REGISTRY, always: address.origin }[setting] ?? setting;
  const replaced = new URL(named.includes('://') ? named : `https://${named}`);
  const [oldPrefix = '', newPrefix = ''] = [replaced, registry].map(({ pathname }) =>
    pathname.replace(/\/$/, ''),
  );
  const startsWith = (prefix: string): boolean => `${address.pathname}/`.startsWith(`${prefix}/`);
  if (address.hostname !== replaced.hostname || !startsWith(oldPrefix)) return resolved;
  const rest = address.pathname.slice((oldPrefix || !startsWith(newPrefix) ? oldPrefix : newPrefix).length);
  return registry.origin + newPrefix + rest + address.search;
}
