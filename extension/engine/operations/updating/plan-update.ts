// Works out an update: the versions to go to, what goes with them, and the new ranges. Nothing is written.
import semver from 'semver';
import { findOutdatedCandidates } from '../../../../server/model/answers/outdated';
import { readManifest } from '../../../../server/model/manifests/manifest';
import { raisedRange } from '../../../../server/model/manifests/range-operator';
import { isInRange } from '../../../../server/model/manifests/ranges';
import {
  folderAt,
  memberAt,
  workspacesMatching,
  type Project,
} from '../../../../server/model/project/project';
import { findInCatalog } from '../../../../server/model/project/specifiers';
import { asObject } from '../../../../server/model/text/json';
import { loadChangeableProject } from '../../disk/changeable-project';
import { EngineError, type InstallOptions, type Job, type UpdatePlan } from '../../messages';
import type { Move, UpdateRequest } from '../../update-messages';
import { install } from '../installing/install';
import { findWhyNotOurs } from '../installing/other-managers';
import { Companions, type Declared, type Target } from './companions';
import { Registry, type Release } from './registry';

export async function planUpdate(job: Job, request: UpdateRequest): Promise<UpdatePlan> {
  const project = loadChangeableProject(job.root, { isForLinks: true });
  const all = findDeclarations(project);
  const registry = await Registry.open(job);
  const { force, legacyPeerDeps } = registry.npm;
  const companions = new Companions(all, registry, (conflict) => {
    if (force) return job.emit({ kind: 'warning', message: `${conflict}.` });
    const message = `${conflict}, so nothing was changed. To update anyway, use --force or --legacy-peer-deps.`;
    throw new EngineError({ code: 'ERESOLVE', message });
  });

  job.emit({ kind: 'progress', message: 'Asking for newer versions' });
  const chosen = choose(project, all, request);
  const releases = await Promise.all(chosen.map((declared) => findGoal(registry, declared, request.goal)));
  for (const [index, declared] of chosen.entries()) {
    const release = releases[index];
    if (release) companions.move(declared, release);
  }
  if (request.goal === 'latest') await warnOfDeprecatedLatest(job, registry, chosen);
  await companions.follow({ withPeers: !legacyPeerDeps });

  const moved = [...companions.targets].filter(([{ current }, { release }]) => release.version !== current);
  const moves = moved.map(([declared, target]) => toMove(declared, target, request.goal));
  const options = optionsFor(
    moves,
    moved.map(([declared]) => declared),
  );
  const needsReview = moves.some(
    ({ from, to, range, goesWith }) => goesWith ?? (range.from !== range.to && !isInRange(to, `^${from}`)),
  );
  const canPreview = request.withPreview && needsReview && !findWhyNotOurs(job, project, options);
  const preview =
    canPreview && (await install(job, { ...options, npmFlags: ['--dry-run', '--package-lock-only'] }));
  return { moves, options, needsReview, lockChanges: preview ? preview.lockChanges : undefined };
}

function findDeclarations(project: Project): Declared[] {
  return findOutdatedCandidates(project, project.members, { withUninstalled: true }).flatMap(
    (candidate): Declared | [] => {
      const { name, location, dependent, query, locked, current, installedAt, isOverridden } = candidate;
      const specifier = memberAt(project, location)?.requirements.get(name)?.specifier ?? '';
      const version = semver.valid(locked) ?? semver.valid(current) ?? undefined;
      const installed =
        installedAt === undefined ? undefined : readManifest(project.host, folderAt(project, installedAt));
      if (!query) return [];
      return {
        name,
        packageName: query.packageName,
        location,
        dependent,
        range: query.wanted,
        current: version,
        catalogEntry: findInCatalog(project, name, specifier),
        isOverridden,
        peers:
          installed && installed.version === version ? asObject(installed.value.peerDependencies) : undefined,
      };
    },
  );
}

function choose(
  project: Project,
  all: Declared[],
  { packages, workspaces = [], cwd = project.root }: UpdateRequest,
): Declared[] {
  const locations = workspaces.flatMap((word) => {
    const members = workspacesMatching(project, word, cwd);
    if (members.length > 0) return members.map(({ location }) => location);
    throw new EngineError({ code: 'ENOWORKSPACE', message: `This project has no workspace named ${word}.` });
  });
  const inScope = all.filter(({ location }) => locations.length === 0 || locations.includes(location));
  if (packages.length === 0) return inScope.filter(({ isOverridden }) => !isOverridden);
  return packages.flatMap(({ name, location }) => {
    const named = inScope.filter(
      (each) => each.name === name && (location ?? each.location) === each.location,
    );
    const free = named.filter(({ isOverridden }) => !isOverridden);
    if (free.length > 0) return free;
    const cause =
      named.length > 0
        ? `An override decides the version of ${name}`
        : `No package.json here takes ${name} from a registry`;
    throw new EngineError({ code: 'ENOTDECLARED', message: `${cause}, so it has no range to update.` });
  });
}

/** Undefined when it is there already. A prerelease can be ahead of the latest version. */
async function findGoal(
  registry: Registry,
  { packageName, range, current }: Declared,
  goal: UpdateRequest['goal'],
): Promise<Release | undefined> {
  const releases = await registry.releasesOf(packageName);
  const isTag = !semver.validRange(range);
  const version = goal === 'current' ? current : releases.pick(goal === 'wanted' || isTag ? range : '*');
  const isNewer = goal === 'current' || !current || (!!version && semver.gt(version, current));
  return isNewer ? releases.all.find((each) => each.version === version) : undefined;
}

/** npm passes over a deprecated version while another will do, which would otherwise look like a fault. */
async function warnOfDeprecatedLatest(job: Job, registry: Registry, chosen: Declared[]): Promise<void> {
  for (const name of new Set(chosen.map(({ packageName }) => packageName))) {
    const releases = await registry.releasesOf(name);
    const newest = releases.all.find(({ version }) => !semver.prerelease(version));
    if (!newest?.deprecation || !semver.gt(newest.version, releases.pick('*'))) continue;
    job.emit({
      kind: 'warning',
      message: `${name}@${newest.version} is passed over, because it is deprecated: ${newest.deprecation}`,
    });
  }
}

function toMove(
  { name, location, dependent, range, current }: Declared,
  { release, goesWith }: Target,
  goal: UpdateRequest['goal'],
): Move {
  const { version, deprecation } = release;
  const keepsRange = goal === 'wanted' && !goesWith;
  return {
    name,
    location,
    dependent,
    from: current,
    to: version,
    range: { from: range, to: keepsRange ? range : raisedRange(range, version) },
    goesWith,
    deprecation,
  };
}

function optionsFor(moves: Move[], declarations: Declared[]): InstallOptions {
  const ranges = moves.flatMap(({ name, location, range }, index) => {
    const { packageName = name } = declarations[index] ?? {};
    return range.from === range.to
      ? []
      : { name, location, specifier: (packageName === name ? '' : `npm:${packageName}@`) + range.to };
  });
  const update = [...new Set(moves.filter(({ range }) => range.from === range.to).map(({ name }) => name))];
  return { ...(ranges.length > 0 && { ranges }), ...(update.length > 0 && { update }) };
}
