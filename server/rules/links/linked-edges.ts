// What the link rules share: who uses a link, and where to say something about it.
import type { LinkRecord } from '../../model/installed/link-records';
import type { Cure, LinkState } from '../../model/links/builds/standing';
import { layoutOf } from '../../model/links/layouts/layout';
import { linkStates, type JudgedLink } from '../../model/links/link-states';
import { placementsOf, type LinkPlacement } from '../../model/links/placements';
import { readManifest, type Manifest } from '../../model/manifests/manifest';
import type { Edge, PackageTree } from '../../model/package';
import { declarationOf, memberAt, type Project } from '../../model/project/project';
import { offsetAt, type Place } from '../../model/text/position';
import type { Fix, Report } from '../rule';

interface ActiveLink {
  state: LinkPlacement;
  link: LinkRecord;
  manifest: Manifest;
  /** The members' first. */
  edges: Edge[];
  place: Place;
}

export function activeLinks(project: Project, installed: PackageTree | undefined): ActiveLink[] {
  if (!installed) return [];
  return placementsOf(project, installed).flatMap((state) => {
    const manifest = state.status === 'active' && readManifest(project.host, state.link.folder);
    if (!manifest) return [];
    const edges = edgesTo(project, installed, state);
    return { state, link: state.link, manifest, edges, place: placeOfEdge(project, edges[0]) };
  });
}

export function edgesTo(project: Project, installed: PackageTree, { placed, lost }: LinkPlacement): Edge[] {
  return layoutOf(project).edgesTo(project, installed, new Set([...placed, ...lost]));
}

/** The declaration, or the top of the root's manifest for a package that only other packages require. */
export function placeOfEdge(project: Project, edge: Edge | undefined, part: 'key' | 'value' = 'key'): Place {
  const member = edge && memberAt(project, edge.dependent.location);
  return member
    ? declarationOf(project, member, edge.requirement, part)
    : { file: project.members[0].manifest.file, span: { offset: 0, length: 1 } };
}

/** The quick fix that cures a link's state. */
function cureFixes({ link, cure }: JudgedLink): Fix[] {
  const { key, path } = link;
  const fixes: Record<Cure, Fix[]> = {
    build: [{ kind: 'build-link', title: `Build ${path}, and keep it building`, key }],
    copy: [{ kind: 'restore-links', title: `Bring the copy of ${key} up to date` }],
    sync: [syncFix(link)],
    restore: [{ kind: 'restore-links', title: 'Restore the development links' }, unlinkFix(link)],
    unlink: [unlinkFix(link)],
  };
  return cure ? fixes[cure] : [];
}

/** For a rule that reports the links in some states. */
export function* reportStates(
  project: Project,
  installed: PackageTree | undefined,
  states: (LinkState | undefined)[],
): Generator<Report> {
  if (!installed) return;
  for (const judged of linkStates(project, installed).filter(
    ({ state, missing }) => states.includes(state) && !missing,
  )) {
    const place = placeOfEdge(project, edgesTo(project, installed, judged)[0]);
    yield { place, message: judged.reason ?? '', fixes: () => cureFixes(judged) };
    yield* reportInSource(project, judged);
  }
}

function* reportInSource({ host }: Project, { link, place }: JudgedLink): Generator<Report> {
  const file = place && host.files.read(place.file, Infinity);
  if (!place || !file) return;
  const offset = offsetAt(file, { line: place.line - 1, character: place.column - 1 });
  const length = /^([\w$]+|.?)/.exec(file.text.slice(offset, offset + 100))?.[0].length ?? 0;
  const message = `${place.message}. Until this compiles, the app does not get your edits of ${link.name}.`;
  yield { place: { file, span: { offset, length } }, message };
}

export function unlinkFix({ key }: LinkRecord): Fix {
  return { kind: 'unlink', title: `Unlink ${key}`, key };
}

export function syncFix({ key }: LinkRecord): Fix {
  return { kind: 'sync-link', title: `Switch ${key} to a synced link`, key };
}
