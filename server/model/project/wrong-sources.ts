// The entries that are asked for by a registry range, and would be fetched from somewhere else.
import semverValid from 'semver/functions/valid';
import type { NpmEntry, NpmLock } from '../lock/npm-lock';
import { configuredHosts, hostOf, isPublicHost, labelOf, versionIn } from '../lock/registry-address';
import { sourceOf } from '../lock/source';
import { isCopiedFolder, isOwnedByAnother } from '../managers/npm/entries';
import { parseSpecifier } from '../manifests/specifier';
import { oncePer } from '../once-per';
import { isOwnInstall, type Edge } from '../package';
import { PUBLIC_REGISTRY, readNpmSettings } from '../settings/npm-settings';
import { asksRegistry, requirersOf } from './locked-tree';
import type { Project } from './project';

export const findWrongSources = oncePer((project: Project): NpmEntry[] => {
  const { npmLock: lock } = project;
  const suspects = lock ? suspectsIn(lock) : [];
  if (!lock || suspects.length === 0) return [];
  const configured = configuredHosts(readNpmSettings(project.host, project.root));

  const isWrong = (entry: NpmEntry, edges: Edge[]): boolean => {
    if (edges.length === 0 || !edges.every((edge) => asksRegistry(project, edge))) return false;
    const source = sourceOf(entry);
    if (source.kind === 'registry') return !namesAskedFor(edges).some((name) => isAddressOf(entry, name));
    // Without requirements in the lock, a package that we cannot see may have asked for it.
    if (isOwnedByAnother(lock, entry) || !lock.recordsRequirements) return false;
    // The project's own registry may shape its addresses in a way that we do not know.
    const host = source.kind === 'address' && hostOf(source.address);
    return !host || !configured.has(host) || isPublicHost(host) || namesOtherVersion(entry);
  };
  return [...requirersOf(project, suspects)].flatMap(([entry, edges]) =>
    isWrong(entry, edges) ? entry : [],
  );
});

/** A folder in place of a registry's package is a leaked link, which has a finding of its own. */
const suspectsIn = oncePer((lock: NpmLock): NpmEntry[] =>
  [...lock.entries.values()].filter(
    (entry) =>
      entry.resolved &&
      entry.target === undefined &&
      isOwnInstall(entry.location) &&
      !isCopiedFolder(entry) &&
      !isAddressOf(entry, entry.name),
  ),
);

function isAddressOf({ resolved = '', version }: NpmEntry, name: string): boolean {
  const usual = `${name}/-/${name.slice(name.indexOf('/') + 1)}-${version}.tgz`;
  if (resolved.endsWith(usual) && /^https?:\/\/[^/?#\\]+\/$/.test(resolved.slice(0, -usual.length))) {
    return true;
  }
  const label = labelOf(resolved);
  const labelled = label && versionIn(label, name);
  // Only other registries keep their packages below a path.
  const isBelowPath = resolved.startsWith(PUBLIC_REGISTRY) && label?.owner !== `/${name}`;
  return !!labelled && !isBelowPath && labelled === (semverValid(version, { loose: true }) ?? labelled);
}

/** Some versions of npm leave an alias's own name out of its entry. */
function namesAskedFor(edges: Edge[]): string[] {
  return edges.flatMap(({ requirement: { name, specifier } }) => {
    const wanted = parseSpecifier(name, specifier);
    return 'packageName' in wanted ? wanted.packageName : [];
  });
}

function namesOtherVersion({ resolved = '', name, version = '' }: NpmEntry): boolean {
  const file = /[^/]*\d+\.\d+\.\d+[^/]*\.tgz(?=$|[?#])/.exec(resolved)?.[0];
  return !!file && !(file.endsWith(`${version}.tgz`) && resolved.includes(name.slice(name.indexOf('/') + 1)));
}
