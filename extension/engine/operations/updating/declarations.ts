// A project's direct dependencies from registries, and which of them a request names.
import semver from 'semver';
import { findOutdatedCandidates } from '../../../../server/model/answers/outdated';
import { findPeerPlace, findRangePlaces } from '../../../../server/model/answers/range-places';
import { readManifest } from '../../../../server/model/manifests/manifest';
import type { Requirement } from '../../../../server/model/package';
import { folderAt, memberAt, type Project } from '../../../../server/model/project/project';
import { sectionFor, type Placed } from '../../../../server/model/project/manager-commands';
import { findInCatalog } from '../../../../server/model/project/specifiers';
import type { Setting } from '../../../../server/model/settings/settings-files';
import { asObject, type JsonObject } from '../../../../server/model/text/json';
import { vendoredIn } from '../../../../server/model/vendor/vendored';
import { EngineError } from '../../messages';
import { membersNamed } from '../../named-workspaces';
import { describeVendoredUpdate } from '../../summaries';
import type { UpdateRequest } from '../../update-messages';
import { anchorOf, keyOfPlace } from './range-edits';

/** A dependency from a registry, as one member declares it. */
export interface Declared {
  name: string;
  packageName: string;
  location: string;
  dependent: string;
  requirement: Requirement;
  /** A range or a tag. */
  range: string;
  current?: string;
  isLocked: boolean;
  /** Where its range is written. */
  places: Setting[];
  /** The member's own peer range for it, where that is another declaration. */
  peerPlace?: Setting;
  /** Declarations with the same source have one range, in a catalog or an override. */
  source: string;
  /** The YAML anchor that its range shares with other packages' ranges. */
  anchor?: string;
  isOverridden: boolean;
  /** What decides which of a manager's commands can move it. */
  placed: Placed;
  patch?: string;
  /** Those of the current version, when that is known without a registry. */
  peers?: JsonObject;
}

export function findDeclarations(project: Project): Declared[] {
  return findOutdatedCandidates(project, project.members, { withUninstalled: true }).flatMap(
    ({
      name,
      location,
      dependent,
      query,
      locked,
      current,
      installedAt,
      patch,
      isVendored,
    }): Declared | [] => {
      const member = memberAt(project, location);
      const requirement = member?.requirements.get(name);
      if (!query || !member || !requirement || isVendored) return [];
      const version = semver.valid(locked) ?? semver.valid(current) ?? undefined;
      const installed =
        installedAt === undefined ? undefined : readManifest(project.host, folderAt(project, installedAt));
      const { places, isOverridden } = findRangePlaces(project, member, requirement);
      const [source] = places;
      return {
        name,
        packageName: query.packageName,
        location,
        dependent,
        requirement,
        range: query.wanted,
        current: version,
        isLocked: !!semver.valid(locked),
        places,
        peerPlace: findPeerPlace(member, requirement),
        source: source ? keyOfPlace(source) : `${location} ${name}`,
        anchor: source && anchorOf(source),
        isOverridden,
        placed: {
          location,
          section: sectionFor(requirement),
          isTag: !semver.validRange(query.wanted),
          isAlias: name !== query.packageName,
          usesCatalog: requirement.specifier.startsWith('catalog:'),
          isInCatalog: !!findInCatalog(project, name, 'catalog:'),
        },
        patch,
        peers:
          installed && installed.version === version ? asObject(installed.value.peerDependencies) : undefined,
      };
    },
  );
}

export function chooseDeclarations(
  project: Project,
  all: Declared[],
  { packages, workspaces = [], cwd = project.root }: UpdateRequest,
): Declared[] {
  const locations = membersNamed(project, workspaces, cwd).map(({ location }) => location);
  const inScope = all.filter(({ location }) => locations.length === 0 || locations.includes(location));
  if (packages.length === 0) return inScope;
  return packages.flatMap(({ name, location }) => {
    const named = inScope.filter(
      (each) => each.name === name && (location ?? each.location) === each.location,
    );
    // Where an override decides for some members only, the name means the others.
    const free = named.filter(({ isOverridden }) => !isOverridden);
    if (named.length > 0) return free.length > 0 ? free : named;
    const message = vendoredIn(project).some((each) => each.name === name)
      ? describeVendoredUpdate(name)
      : `No package.json here takes ${name} from a registry, so it has no range to update.`;
    throw new EngineError({ code: 'ENOTDECLARED', message });
  });
}
