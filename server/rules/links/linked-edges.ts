// What the link rules share: who uses a link, and where to say something about it.
import type { LinkRecord } from '../../model/installed/link-records';
import { linkStates, type LinkState } from '../../model/links/link-states';
import { readManifest, type Manifest } from '../../model/manifests/manifest';
import {
  childLocation,
  edgesOf,
  isOwnInstall,
  resolvePackage,
  type Edge,
  type PackageTree,
} from '../../model/package';
import { lockedTree, neededPackages } from '../../model/project/locked-tree';
import {
  declarationOf,
  isLaidOutAsLocked,
  memberAt,
  membersIn,
  type Project,
} from '../../model/project/project';
import { reachableFrom } from '../../model/reach';
import type { Place } from '../../model/text/position';
import type { Fix } from '../rule';

export interface ActiveLink {
  state: LinkState;
  link: LinkRecord;
  manifest: Manifest;
  /** The members' first. */
  edges: Edge[];
  place: Place;
}

export function activeLinks(project: Project, installed: PackageTree | undefined): ActiveLink[] {
  if (!installed) return [];
  return linkStates(project, installed).flatMap((state) => {
    const manifest = state.status === 'active' && readManifest(project.host, state.link.folder);
    if (!manifest) return [];
    const edges = edgesTo(project, installed, state);
    return { state, link: state.link, manifest, edges, place: placeOfEdge(project, edges[0]) };
  });
}

export function edgesTo(project: Project, installed: PackageTree, { placed, lost }: LinkState): Edge[] {
  const locations = new Set([...placed, ...lost]);
  return isLaidOutAsLocked(project)
    ? lockedEdgesTo(project, locations)
    : installedEdgesTo(project, installed, locations);
}

function installedEdgesTo(project: Project, installed: PackageTree, locations: Set<string>): Edge[] {
  // The tree outlives a keystroke, so a member's own requirements come from the project.
  const packages = [...reachableFrom(installed, membersIn(project, installed))].filter(({ location }) =>
    isOwnInstall(location),
  );
  return [...project.members.map((member) => ({ ...member, edges: undefined })), ...packages]
    .flatMap((dependent) => edgesOf(installed, dependent))
    .filter(
      ({ dependent, requirement, found }) =>
        locations.has(found?.target ?? found?.location ?? childLocation('', requirement.name)) &&
        !locations.has(dependent.location),
    );
}

function lockedEdgesTo(project: Project, locations: Set<string>): Edge[] {
  const locked = lockedTree(project);
  // A package that the lock lacks is found where the link is.
  const tree = {
    at: (location: string) =>
      locked.at(location) ??
      (locations.has(location) ? { location, name: '', requirements: new Map() } : undefined),
  };
  return [...neededPackages(project)]
    .filter(
      ({ location }) => !locations.has(location) && (isOwnInstall(location) || memberAt(project, location)),
    )
    .flatMap((dependent) => edgesOf(locked, dependent))
    .filter(({ dependent, requirement, found }) =>
      locations.has((found ?? resolvePackage(tree, dependent.location, requirement.name))?.location ?? ''),
    );
}

/** The declaration, or the top of the root's manifest for a package that only other packages require. */
export function placeOfEdge(project: Project, edge: Edge | undefined, part: 'key' | 'value' = 'key'): Place {
  const member = edge && memberAt(project, edge.dependent.location);
  return member
    ? declarationOf(project, member, edge.requirement, part)
    : { file: project.members[0].manifest.file, span: { offset: 0, length: 1 } };
}

export function unlinkFix({ key }: LinkRecord): Fix {
  return { kind: 'unlink', title: `Unlink ${key}`, key };
}

export function syncFix({ key }: LinkRecord): Fix {
  return { kind: 'sync-link', title: `Switch ${key} to a synced link`, key };
}
