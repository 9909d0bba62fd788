// Plans the node_modules of a synced copy. The packages are the ones that the linked folder loads itself,
// whatever installed them there, so nothing is fetched or built again.
import path from 'node:path';
import { isLinkedEverywhere, resolveFolder } from '../installed/package-folders';
import { linkFor, type LinkRecord } from './link-records';
import { readManifest } from '../manifests/manifest';
import { isInRange } from '../manifests/ranges';
import { isPackageName } from '../manifests/specifier';
import { childLocation, isPeer, readRequirements, resolvePackage, type Requirement } from '../package';
import type { Project } from '../project';

// Versions that need each other in a ring would nest without end.
const MAX_DEPTH = 30;

/** The real folder for each location within the copy. Nearest the top first. */
export function planDependencies(
  { host, root }: Project,
  link: LinkRecord,
  links: LinkRecord[],
): Map<string, string> {
  const requirementsIn = (folder: string): Map<string, Requirement> =>
    readRequirements(readManifest(host, folder)?.value ?? {}, { withDev: false });
  const own = requirementsIn(link.folder);
  const folders = new Map([['', link.folder]]);
  const tree = {
    at: (location: string) =>
      folders.has(location) ? { location, name: '', requirements: new Map() } : undefined,
  };

  const isOwnPeer = (name: string): boolean => [own.get(name)].some((each) => each && isPeer(each));
  const isLeftToProject = (requirement: Requirement): boolean => {
    const { name, specifier } = requirement;
    if (isLinkedEverywhere(links, name)) return true;
    const inProject = resolveFolder(host, root, name);
    if (isPeer(requirement)) return isOwnPeer(name) || (!own.has(name) && inProject !== undefined);
    return isOwnPeer(name) && !!inProject && isInRange(readManifest(host, inProject)?.version, specifier);
  };

  // A link for a range stands in here too, where the folder's own version is in it.
  const linkedOrOwn = (name: string, own: string | undefined): string | undefined =>
    own && (linkFor(links, { name, version: readManifest(host, own)?.version })?.folder ?? own);

  for (const [dependent, dependentFolder] of folders) {
    if (dependent.split('node_modules/').length > MAX_DEPTH) continue;
    for (const requirement of requirementsIn(dependentFolder).values()) {
      const { name } = requirement;
      if (!isPackageName(name) || isLeftToProject(requirement)) continue;
      const folder = linkedOrOwn(name, resolveFolder(host, dependentFolder, name));
      const found = resolvePackage(tree, dependent, name);
      if (!folder || (found && folders.get(found.location) === folder)) continue;
      // At the top, another version of a peer would hide the project's from all the others.
      folders.set(childLocation(found || isOwnPeer(name) ? dependent : '', name), folder);
    }
  }
  folders.delete('');
  return folders;
}

/** Whether a dependency is someone's work in progress, such as a neighbouring workspace, and not an installed package. */
export function isLocalFolder(folder: string): boolean {
  return !folder.split(path.sep).includes('node_modules');
}
