// npm's `allow-git`, `allow-remote`, `allow-file` and `allow-directory`, for the finding and the engine alike.
import { onConfiguredRegistry, registryOf } from '../../lock/registry-address';
import { sourceOf } from '../../lock/source';
import { isTarballName } from '../../manifests/local-path';
import { PUBLIC_REGISTRY } from '../../settings/npm-settings';

/** Gives the value of one of npm's settings, by the name that it has in .npmrc. */
export type SettingReader = (name: string) => string | undefined;

interface WantedPackage {
  /** The name that it is installed under. */
  name: string;
  /** Its address in the lock, or its specifier. */
  resolved?: string;
  /** Whether it is only ever asked for by a version, a range or a tag. */
  isFromRegistry(): boolean;
  /** Whether the root or a workspace asks for it. */
  isDirect(): boolean;
}

/** The name of the setting that forbids fetching a package, if one does. */
export function findForbiddingSetting(wanted: WantedPackage, read: SettingReader): string | undefined {
  const { resolved } = wanted;
  if (!resolved) return undefined;
  const local = isTarballName(resolved) ? 'file' : 'directory';
  const kind = { git: 'git', local, registry: 'remote', address: 'remote' }[sourceOf(wanted).kind];
  const allowed = read(`allow-${kind}`) ?? 'all';
  const isAllowed =
    allowed === 'all' ||
    (kind === 'remote' && isOnOwnRegistry(wanted.name, resolved, read) && wanted.isFromRegistry()) ||
    (allowed !== 'none' && wanted.isDirect());
  return isAllowed ? undefined : `allow-${kind}`;
}

function isOnOwnRegistry(name: string, resolved: string, read: SettingReader): boolean {
  const registry = registryOf(name, read);
  if (resolved.startsWith(registry) && !resolved.startsWith(PUBLIC_REGISTRY)) return true;
  const address = onConfiguredRegistry(resolved, registryOf('', read), read('replace-registry-host'));
  if (!URL.canParse(address) || !URL.canParse(registry)) return true;
  const [one, other] = [new URL(address), new URL(registry)];
  return one.origin === other.origin && one.pathname.startsWith(other.pathname);
}
