// Plans the node_modules of a synced copy. It shares with the project what the published package would. The rest are the
// packages that the linked folder loads itself, whatever installed them there, so nothing is fetched or built again.
import { isLinkedEverywhere, linkFor, type LinkRecord } from '../installed/link-records';
import { findUnresolved, resolveFolder } from '../installed/package-folders';
import { readManifest } from '../manifests/manifest';
import { overridesFor } from '../manifests/overrides';
import { isInRange } from '../manifests/ranges';
import { isPackageName, parseSpecifier } from '../manifests/specifier';
import {
  childLocation,
  isOptional,
  isPeer,
  parentLocation,
  readRequirements,
  resolvePackage,
  type Package,
  type Requirement,
} from '../package';
import { folderAt, type Project } from '../project/project';
import { mayBeOverridden } from '../project/specifiers';
import { asString, type JsonObject } from '../text/json';
import { layoutOf } from './layouts/layout';
import { readOutput, withPlainRanges } from './output';
import { DependencyFinder, isLocalFolder } from './siblings';

// Versions that need each other in a ring would nest without end.
const MAX_DEPTH = 30;

export interface CopyDependencies {
  /** The real folder for each location within the copy. Nearest the top first. */
  nested: Map<string, string>;
  /** The names that a local package among them needs, and that neither its folder nor the project has. */
  missing: string[];
}

/**
 * `location` is where the copy is in the project, and `links` are all of the project's. `builtManifestOf` gives the manifest
 * of a local folder's good build, which may need other packages than its source does by now.
 */
export function planDependencies(
  project: Project,
  link: LinkRecord,
  links: LinkRecord[],
  location: string,
  builtManifestOf?: (folder: string) => JsonObject | undefined,
): CopyDependencies {
  const { host } = project;
  const finder = new DependencyFinder(host);
  const folders = new Map([['', link.stage]]);
  const tree = {
    at: (inner: string) =>
      folders.has(inner) ? { location: inner, name: '', requirements: new Map() } : undefined,
  };
  const packageIn = (folder: string, at: string): Package => {
    const value = (isLocalFolder(host, folder) && builtManifestOf?.(folder)) || manifestIn(project, folder);
    const requirements = readRequirements(value, { withDev: false });
    return { location: at, name: asString(value.name) ?? '', version: asString(value.version), requirements };
  };
  const linked = packageIn(link.stage, location);
  const own = linked.requirements;
  const isOwnPeer = (name: string): boolean => [own.get(name)].some((each) => each && isPeer(each));
  const inProject = (name: string): string | undefined =>
    resolveFolder(host, folderAt(project, parentLocation(location)), name);
  const [shared, missing] = [new Set<string>(), new Set<string>()];

  for (const [inner, folder] of folders) {
    if (inner.split('node_modules/').length > MAX_DEPTH) continue;
    const dependent = inner === '' ? linked : packageIn(folder, `${location}/${inner}`);
    for (const requirement of dependent.requirements.values()) {
      const { name } = requirement;
      if (!isPackageName(name) || isLinkedEverywhere(links, name)) continue;
      if (isPeer(requirement) && (isOwnPeer(name) || (!own.has(name) && inProject(name)))) {
        shared.add(name);
        continue;
      }
      const installed = finder.folderOf(folder, requirement);
      // A link for a range stands in here too, where the folder's own version is in it.
      const source =
        installed &&
        (linkFor(links, { name, version: readManifest(host, installed)?.version })?.stage ?? installed);
      const found = resolvePackage(tree, inner, name);
      // The project's published copy of a local package would hide the edits that are made to it.
      const mayShare = !found && !(source && isLocalFolder(host, source));
      if (mayShare && fits(project, dependent, requirement, inProject(name))) shared.add(name);
      else if (!source) {
        if (!isOptional(requirement) && !isPeer(requirement) && isLocalFolder(host, folder)) {
          missing.add(name);
        }
      } else if (!found || folders.get(found.location) !== source) {
        // At the top, another version would hide the project's from all the others.
        folders.set(childLocation(found || shared.has(name) ? inner : '', name), source);
      }
    }
  }
  folders.delete('');
  return { nested: folders, missing: [...missing] };
}

function manifestIn({ host }: Project, folder: string): JsonObject {
  const output = isLocalFolder(host, folder) ? readOutput(host, folder) : undefined;
  return output ? withPlainRanges(host, output) : (readManifest(host, folder)?.value ?? {});
}

/** Whether an install would give the published package what is in `folder`. */
function fits(
  project: Project,
  dependent: Package,
  requirement: Requirement,
  folder: string | undefined,
): boolean {
  const present = folder && readManifest(project.host, folder);
  if (!present) return false;
  const override = overridesFor(project.overrides, dependent, requirement).certain;
  const wanted = parseSpecifier(requirement.name, (override ?? requirement).specifier);
  if (mayBeOverridden(project, requirement.name) || (override && wanted.kind !== 'range')) return true;
  return (
    wanted.kind === 'range' &&
    present.name === wanted.packageName &&
    isInRange(present.version, wanted.wanted)
  );
}

/** The names that the package in a local folder needs, and cannot load as the project uses it. */
export function findMissingDependencies(project: Project, folder: string, links: LinkRecord[]): string[] {
  const synced = links.find((link) => link.stage === folder && link.isSynced);
  if (!synced) return findUnresolved(project.host, folder);
  return planDependencies(project, synced, links, layoutOf(project).homeOf(project, synced)).missing;
}
