// What an install refuses while nothing has been touched.
import { npmLockOf } from '../../../../../server/model/managers/npm/npm-project';
import {
  edgeOf,
  findMismatches,
  lockedRequirements,
} from '../../../../../server/model/managers/npm/requirements';
import { failsNpmCi } from '../../../../../server/model/managers/npm/verdict';
import { SECTIONS } from '../../../../../server/model/package';
import type { Member } from '../../../../../server/model/project/member';
import { workspacesOf, type Project } from '../../../../../server/model/project/project';
import { asObject } from '../../../../../server/model/text/json';
import { checkProject } from '../../../../../server/rules/check';
import type { Finding } from '../../../../../server/rules/rule';
import { refusal } from '../../../disk/changeable-project';
import type { MergedProject } from '../../../disk/merged-lock';
import { EngineError, type InstallOptions, type Job } from '../../../messages';
import { membersNamed } from '../../../named-workspaces';
import type { NpmOptions } from '../../../npm/configuration';
import type { Addition } from '../additions';

/** The findings that say that the lock is not what the manifests ask for. */
const DEVIATIONS = /^lock-(missing-(dependency|platform)|unmet-dependency|version-mismatch)$/;

/** Refuses what cannot be installed. Returns the other findings, to be reported once it is known what became of them. */
export function reviewFindings(
  job: Job,
  project: MergedProject,
  additions: Addition[],
  removals: string[],
): Finding[] {
  const replaced = new Set<unknown>([...additions.flatMap(({ name }) => name ?? []), ...removals]);
  const findings = checkProject(project).filter(
    ({ place }) => !('path' in place && replaced.has(place.path.at(-1))),
  );
  refuseOtherSymlinkSetting(findings);
  // An install rewrites the lock, so a fault there is no reason to stop.
  const blocking = findings.find(
    ({ blocksInstall, place }) => blocksInstall && place.file !== npmLockOf(project)?.file,
  );
  if (blocking) throw refusal('EBADSPECIFIER', blocking);
  if (project.mergeWarning) job.emit({ kind: 'warning', message: project.mergeWarning });
  return findings;
}

/** Refuses little. Whether the lock will do is for Arborist to say, as under `npm ci`. */
export function reviewForCleanInstall(project: Project, npm: NpmOptions): Finding[] {
  if (!npmLockOf(project)) {
    const message =
      'There is no package-lock.json or npm-shrinkwrap.json here. Run "lockstep install" to make one.';
    throw new EngineError({ code: 'ENOLOCK', message });
  }
  const findings = checkProject({ ...project, usesLegacyPeerDeps: npm.legacyPeerDeps === true });
  refuseOtherSymlinkSetting(findings);
  const changed = findings.filter(({ code }) => code === 'lock-tarball-changed');
  if (changed.length > 0) throw outOfStep(changed.map(({ message }) => message));
  if (isRootOutOfStep(project) && deviationsIn(findings).length > 0) throw outOfStep(deviationsIn(findings));
  return findings;
}

/** When Arborist could not use the lock for a `ci`, the findings usually say why better than it does. */
export function explainCleanFailure(error: unknown, findings: Finding[]): unknown {
  const { code = '', requiredBy } = error as { code?: string; requiredBy?: string };
  // Arborist sets `requiredBy` on a failure to resolve, and not on one to download.
  const isUnresolved =
    requiredBy !== undefined ||
    // Arborist's words for an entry that has no version.
    (error as Error).message.startsWith('Invalid Version') ||
    /^E(OUTOFSTEP|RESOLVE|OVERRIDE|INVALID\w+|UNSUPPORTEDPROTOCOL|DUPLICATEWORKSPACE)$/.test(code);
  if (!isUnresolved) return error;
  const blocking = findings.find(({ blocksInstall }) => blocksInstall);
  if (deviationsIn(findings).length > 0) return outOfStep(deviationsIn(findings));
  return blocking ? refusal('EBADSPECIFIER', blocking) : error;
}

/** The commonest drift, and the one that is sure enough to refuse without asking a registry. */
function isRootOutOfStep(project: Project): boolean {
  return [...lockedRequirements(project).filter(({ entry }) => !entry), ...findMismatches(project)].some(
    (locked) =>
      locked.member.location === '' &&
      locked.requirement.type === 'prod' &&
      failsNpmCi(project, edgeOf(locked)),
  );
}

function deviationsIn(findings: Finding[]): string[] {
  return findings.filter(({ code }) => DEVIATIONS.test(code)).map(({ message }) => message);
}

export function outOfStep(deviations: string[]): EngineError {
  const headline =
    'The lockfile does not match package.json, so nothing was changed. Run "lockstep install" to update it.';
  return new EngineError({ code: 'EOUTOFSTEP', message: [headline, ...deviations].join('\n  ') });
}

export function reviewRemovals({ members }: Project, names: string[], workspaces: string[]): void {
  const selected =
    workspaces.length > 0 ? members.filter(({ name }) => workspaces.includes(name)) : [members[0]];
  for (const name of names.filter((each) => !selected.some((member) => declares(member, each)))) {
    const others = members.filter((member) => declares(member, name) && member.location !== '');
    const advice = others[0]
      ? ` To remove it from ${others[0].name}, add --workspace ${others[0].name}.`
      : '';
    const message = `${selected.map((member) => member.name).join(', ')} does not declare ${name}.${advice}`;
    throw new EngineError({ code: 'ENOTDECLARED', message });
  }
}

/** Their names. */
export function selectWorkspaces(
  project: Project,
  { workspaces = [], cwd = project.root }: InstallOptions,
  { selection }: NpmOptions,
): string[] {
  const named = workspaces.length > 0 ? workspaces : selection.workspace;
  if (selection.isAll && named.length === 0) return workspacesOf(project).map(({ name }) => name);
  return membersNamed(project, named, cwd).map(({ name }) => name);
}

function declares({ manifest }: Member, name: string): boolean {
  return Object.keys(SECTIONS).some((section) => Object.hasOwn(asObject(manifest.value[section]), name));
}

function refuseOtherSymlinkSetting(findings: Finding[]): void {
  const finding = findings.find(({ code }) => code === 'lock-preserve-symlinks');
  if (finding) throw refusal('EPRESERVESYMLINKS', finding);
}
