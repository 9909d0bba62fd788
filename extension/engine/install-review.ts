// What an install refuses, or warns of, while nothing has been touched.
import path from 'node:path';
import { realPathOrSame } from '../../server/model/host';
import { asObject } from '../../server/model/json';
import { SECTIONS } from '../../server/model/package';
import type { Member, Project } from '../../server/model/project';
import { checkProject } from '../../server/rules/check';
import type { Finding } from '../../server/rules/rule';
import type { Addition } from './additions';
import { refusal } from './changeable-project';
import type { MergedProject } from './merged-lock';
import { EngineError, type InstallOptions, type Job } from './messages';
import type { NpmOptions } from './npm/configuration';

/** The findings that say that the lock is not what the manifests ask for. */
const DEVIATIONS =
  /^lock-(missing-dependency|extra-dependency|version-mismatch|leaked-link|tarball-changed)$/;

/** Refuses a specifier that cannot be installed, and warns where the manifest is about to overrule the lock. */
export function reviewFindings(
  job: Job,
  project: MergedProject,
  additions: Addition[],
  removals: string[],
): void {
  const replaced = new Set<unknown>([...additions.flatMap(({ name }) => name ?? []), ...removals]);
  for (const finding of checkProject(project)) {
    if (!('path' in finding.place && replaced.has(finding.place.path.at(-1)))) {
      review(job, project, finding, true);
    }
  }
  if (project.mergeWarning) job.emit({ kind: 'warning', message: project.mergeWarning });
}

/** Refuses a lock that deviates from the manifests. Returns whether an install would leave it as it is. */
export function reviewForCleanInstall(job: Job, project: Project, npm: NpmOptions): boolean {
  if (!project.lock) {
    const message =
      'There is no package-lock.json or npm-shrinkwrap.json here. Run "lockstep install" to make one.';
    throw new EngineError({ code: 'ENOLOCK', message });
  }
  const findings = checkProject({ ...project, usesLegacyPeerDeps: npm.legacyPeerDeps === true });
  const deviations = findings.filter(({ code }) => DEVIATIONS.test(code));
  if (deviations.length > 0) throw outOfStep(deviations.map(({ message }) => message));
  for (const finding of findings) review(job, project, finding, false);
  return !findings.some(({ code }) => code.startsWith('lock-'));
}

export function outOfStep(deviations: string[]): EngineError {
  const headline =
    'The lock does not match package.json, so nothing was changed. Run "lockstep install" to update it.';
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
): string[] {
  const [, ...members] = project.members;
  return workspaces.flatMap((workspace) => {
    const folder = realPathOrSame(project.host, path.resolve(cwd, workspace));
    const named = members.filter(({ name, manifest }) => name === workspace || manifest.folder === folder);
    const selected =
      named.length > 0 ? named : members.filter(({ manifest }) => path.dirname(manifest.folder) === folder);
    if (selected.length > 0) return selected.map(({ name }) => name);
    throw new EngineError({
      code: 'ENOWORKSPACE',
      message: `This project has no workspace named ${workspace}.`,
    });
  });
}

function declares({ manifest }: Member, name: string): boolean {
  return Object.keys(SECTIONS).some((section) => Object.hasOwn(asObject(manifest.value[section]), name));
}

function review(job: Job, project: Project, finding: Finding, rewritesLock: boolean): void {
  const { place, code, severity, message, blocksInstall } = finding;
  if (code === 'lock-preserve-symlinks') throw refusal('EPRESERVESYMLINKS', finding);
  // An install rewrites the lock, so a fault there is no reason to stop.
  if (blocksInstall && !(rewritesLock && place.file === project.lock?.file)) {
    throw refusal('EBADSPECIFIER', finding);
  }
  if (severity !== 'error' && severity !== 'warning') return;
  const isMended = rewritesLock && finding.fixes?.()[0]?.kind === 'install';
  job.emit({
    kind: 'warning',
    message: `${message}${isMended ? ' This install mends that.' : ''}`,
    isExpected: true,
  });
}
