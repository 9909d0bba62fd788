// The half of `outdated` that needs no network: which dependencies to ask a registry about.
import validRange from 'semver/ranges/valid';
import type { LockedPackage } from '../lock/lock';
import { patchedBy } from '../managers/yarn-berry/descriptors';
import { MANIFEST_NAME } from '../manifests/manifest';
import { isInRange } from '../manifests/ranges';
import { parseSpecifier } from '../manifests/specifier';
import { isDependencyLocation, SECTIONS } from '../package';
import { findLocked } from '../project/locked-tree';
import type { Member } from '../project/member';
import { requirementsOf, type Project } from '../project/project';
import { findInCatalog, kindOfProtocol, withoutNpmProtocol } from '../project/specifiers';
import { decodeEscapes } from '../text/percent-escapes';
import { findVendored, usedRecordFiles, vendoredIn, type Vendored } from '../vendor/vendored';
import { describeUnlistable, isKnownByLock, openListing, requiredRow } from './listing';
import type { OutdatedCandidate } from './outdated-row';
import { findPatch } from './patches';
import { findRangePlaces } from './range-places';

/** `withUninstalled` adds the development and optional dependencies that `npm outdated` leaves out while they are absent. */
export function findOutdatedCandidates(
  project: Project,
  members: Member[] = project.members,
  { withUninstalled = false } = {},
): OutdatedCandidate[] {
  if (describeUnlistable(project)) return [];
  // `npm outdated` calls a package missing until it is installed.
  const { locksFolders, linksWorkspaces } = project.manager;
  const listing = openListing(project, locksFolders ? 'installed' : undefined);
  const isFreshClone = isKnownByLock(project);
  const [, ...workspaces] = project.members;
  const candidates: OutdatedCandidate[] = [];
  for (const member of new Set(members)) {
    for (const requirement of requirementsOf(project, member)) {
      const { name, type } = requirement;
      const row = requiredRow(listing, member, requirement);
      const vendored = findVendored(project, findLocked(project, member, requirement));
      if (vendored) {
        candidates.push(asCandidate(project, vendored, member, name, row.location));
        continue;
      }
      const { specifier: written, isOverridden } = findRangePlaces(project, member, requirement);
      const text = withoutNpmProtocol(patchedBy(written)?.range ?? written);
      const specifier = parseSpecifier(name, text);
      const isPublished = 'packageName' in specifier;
      const { patch: lockedPatch } = (findLocked(project, member, requirement) ??
        {}) as Partial<LockedPackage>;
      const candidate = {
        name,
        current: row.version ?? (isFreshClone && isPublished && type === 'dev' ? row.locked : undefined),
        dependent: member.name,
        locked: row.locked,
        isOverridden: isOverridden || undefined,
        patch:
          findPatch(project, isPublished ? specifier.packageName : name, row.locked ?? row.version)?.path ??
          lockedPatch?.path ??
          (patchedBy(written) && decodeEscapes(written.replace(/^[^#]*#(~\/|\.\/)?|::.*/g, ''))),
        location: member.location,
        installedAt: row.location,
      };
      if (specifier.kind === 'local' || kindOfProtocol(text)) {
        if (row.state === 'missing' || row.state === 'skipped') candidates.push(candidate);
      } else if (isPublished) {
        // pnpm takes the published package unless it is told otherwise.
        const isWorkspace =
          (linksWorkspaces || !isDependencyLocation(row.location ?? '')) &&
          workspaces.some(
            (each) => each.name === specifier.packageName && isInRange(each.version, specifier.wanted),
          );
        const isLeftOut =
          !withUninstalled && candidate.current === undefined && (type !== 'prod' || row.kind === 'linked');
        if (!isWorkspace && !isLeftOut) {
          candidates.push({
            ...candidate,
            query: { packageName: specifier.packageName, wanted: specifier.wanted },
          });
        }
      }
    }
  }
  // A fix of an indirect dependency is as much the project's own.
  for (const vendored of members.includes(project.members[0]) ? vendoredIn(project) : []) {
    const isListed = candidates.some(
      ({ isVendored, query, current }) =>
        isVendored && query?.packageName === vendored.name && current === vendored.version,
    );
    if (!isListed && usedRecordFiles(project).includes(vendored.file)) {
      candidates.push(asCandidate(project, vendored, project.members[0], vendored.name));
    }
  }
  return candidates.sort((one, other) => one.name.localeCompare(other.name, 'en'));
}

/** It is judged by the range that it had before it was vendored. */
function asCandidate(
  project: Project,
  vendored: Vendored,
  member: Member,
  name: string,
  installedAt?: string,
): OutdatedCandidate {
  const { version, specifiers } = vendored;
  const own = `${member.location}${member.location && '/'}${MANIFEST_NAME}`;
  const replaced = specifiers.find(
    ({ file, path: [section = '', key] }) => file === own && section in SECTIONS && key === name,
  );
  const declared = replaced?.before ?? member.requirements.get(name)?.specifier ?? '';
  const earlier = parseSpecifier(
    name,
    withoutNpmProtocol(findInCatalog(project, name, declared)?.value ?? declared),
  );
  const isOwnRange =
    declared &&
    'packageName' in earlier &&
    !!validRange(earlier.wanted) &&
    isInRange(vendored.replaces[0], earlier.wanted);
  return {
    name,
    current: version,
    locked: version,
    installedAt,
    dependent: member.name,
    location: member.location,
    isVendored: true,
    query: {
      packageName: vendored.name,
      wanted: isOwnRange ? earlier.wanted : `^${vendored.replaces[0] ?? version}`,
    },
  };
}
