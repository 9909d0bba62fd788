// The half of `outdated` that needs no network: which dependencies to ask a registry about.
import { overridesFor } from '../manifests/overrides';
import { isInRange } from '../manifests/ranges';
import { parseSpecifier } from '../manifests/specifier';
import { requirementsOf, type Member, type Project } from '../project';
import { openListing, requiredRow } from './listing';
import type { OutdatedCandidate } from './outdated-row';

export function findOutdatedCandidates(
  project: Project,
  members: Member[] = project.members,
): OutdatedCandidate[] {
  const listing = openListing(project, 'installed');
  const [, ...workspaces] = project.members;
  const candidates: OutdatedCandidate[] = [];
  for (const member of new Set(members)) {
    for (const requirement of requirementsOf(project, member)) {
      const { name, type } = requirement;
      const row = requiredRow(listing, member, requirement);
      const text =
        overridesFor(project.overrides, member, requirement).certain?.specifier ?? requirement.specifier;
      const specifier = parseSpecifier(name, text);
      const candidate = {
        name,
        current: row.version,
        dependent: member.name,
        workspace: member.location === '' ? undefined : member.name,
      };
      if (specifier.kind === 'local') {
        if (row.state === 'missing' || row.state === 'skipped') candidates.push(candidate);
      } else if (specifier.kind === 'range' || specifier.kind === 'tag') {
        const isWorkspace = workspaces.some(
          (each) => each.name === specifier.packageName && isInRange(each.version, specifier.wanted),
        );
        const isLeftOut = row.version === undefined && (type !== 'prod' || row.kind === 'linked');
        if (!isWorkspace && !isLeftOut) {
          candidates.push({
            ...candidate,
            query: { packageName: specifier.packageName, wanted: specifier.wanted },
          });
        }
      }
    }
  }
  return candidates.sort((one, other) => one.name.localeCompare(other.name, 'en'));
}
