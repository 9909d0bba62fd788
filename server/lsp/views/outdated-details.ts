// What the Outdated panel shows beyond `lockstep outdated`: a page to read, and what stands in an install's way.
import { findOutdatedCandidates } from '../../model/answers/outdated';
import type { OutdatedCandidate } from '../../model/answers/outdated-row';
import { readManifest } from '../../model/manifests/manifest';
import { pageOf } from '../../model/manifests/package-page';
import { folderAt, memberAt, type Project } from '../../model/project/project';
import { checkProject } from '../../rules/check';
import { missingTarget } from '../../rules/manifests/paths/missing-target';
import type { Finding } from '../../rules/rule';
import type { DescribedCandidate } from '../protocol';
import type { Workspace } from '../workspace';

export function describeCandidates(workspace: Workspace, project: Project): DescribedCandidate[] {
  let obstacles: Finding[] | undefined;
  return findOutdatedCandidates(project).map((candidate) => {
    if (candidate.current !== undefined) {
      const { installedAt } = candidate;
      const manifest = installedAt && readManifest(project.host, folderAt(project, installedAt));
      return { ...candidate, page: manifest ? pageOf(manifest.value) : undefined };
    }
    obstacles ??= checkProject(project).filter(
      ({ blocksInstall, code }) => blocksInstall || code === missingTarget.code,
    );
    const finding = obstacles.find((each) => isAtDeclaration(project, each, candidate));
    if (!finding) return candidate;
    const { message, place, fixes } = finding;
    return {
      ...candidate,
      obstacle: { message, location: workspace.locationOf(place), fix: fixes?.()[0]?.title },
    };
  });
}

function isAtDeclaration(
  project: Project,
  { place }: Finding,
  { location, name }: OutdatedCandidate,
): boolean {
  return (
    place.file === memberAt(project, location)?.manifest.file && 'path' in place && place.path.at(-1) === name
  );
}
