// What a package finds from its own folder, which may be outside the project.
import { foldersUpFrom, realPathOrSame, type Host } from '../host';
import { hasManifest, readManifest, type Manifest } from '../manifests/manifest';
import { isOptional, isPeer, readRequirements } from '../package';

/** The real folder that `require(name)` loads from `from`. */
export function resolveFolder(host: Host, from: string, name: string): string | undefined {
  for (const parent of foldersUpFrom(host.platform, from)) {
    const folder = host.platform.path.join(parent, 'node_modules', name);
    if (hasManifest(host, folder)) return realPathOrSame(host, folder);
  }
  return undefined;
}

/** The names that the package in a folder needs and cannot load. */
export function findUnresolved(host: Host, folder: string): string[] {
  return [...readRequirements(readManifest(host, folder)?.value ?? {}, { withDev: false }).values()]
    .filter((each) => !isOptional(each))
    .map(({ name }) => name)
    .filter((name) => !resolveFolder(host, folder, name));
}

interface DuplicatePeer {
  name: string;
  /** Where the package loads it from, and where its dependent does. */
  folders: [string, string];
}

/** The peers that would load twice if the package in `dependentFolder` reached this one through a symlink. */
export function findDuplicatePeers(host: Host, manifest: Manifest, dependentFolder: string): DuplicatePeer[] {
  const peers = peersOf(manifest);
  const types = peers.map((name) =>
    name.startsWith('@types/') ? name : `@types/${name.replace(/^@(.*)\//, '$1__')}`,
  );
  return [...new Set([...peers, ...types])].flatMap((name) => {
    const [own, theirs] = [manifest.folder, dependentFolder].map((from) => resolveFolder(host, from, name));
    if (!own || !theirs || own === theirs) return [];
    // Types are never loaded, and TypeScript takes two copies of one version for the same.
    const isHarmless =
      name.startsWith('@types/') && readManifest(host, own)?.version === readManifest(host, theirs)?.version;
    return isHarmless ? [] : [{ name, folders: [own, theirs] }];
  });
}

export function peersOf({ value }: Manifest): string[] {
  return [...readRequirements(value, { withDev: false }).values()].filter(isPeer).map(({ name }) => name);
}
