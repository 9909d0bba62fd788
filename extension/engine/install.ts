import path from 'node:path';
import runScript from '@npmcli/run-script';
import { realPathOrSame } from '../../server/model/host';
import type { Project } from '../../server/model/project';
import { checkProject } from '../../server/rules/check';
import { resolveAddition, type Addition } from './additions';
import { changeProject, refusal } from './changeable-project';
import { installPackages } from './install-packages';
import { EngineError, type InstallOptions, type InstallResult, type Job } from './messages';
import { loadNpmOptions } from './npm/configuration';
import { lendProjectLock } from './project-lock';

/** What `npm install` runs in the project itself, after its dependencies are in place. */
const PROJECT_SCRIPTS = [
  'preinstall',
  'install',
  'postinstall',
  'prepublish',
  'preprepare',
  'prepare',
  'postprepare',
];

export function install(
  job: Job,
  { add = [], cwd = job.root, update, workspaces = [], npmFlags }: InstallOptions,
): Promise<InstallResult> {
  return changeProject(
    job,
    async (project) => {
      const additions = add.map((argument) => resolveAddition(job, cwd, argument));
      reviewFindings(job, project, additions);
      if (project.mergeWarning) job.emit({ kind: 'warning', message: project.mergeWarning });
      const npm = await loadNpmOptions(job, npmFlags);

      const result = await installPackages(job, project, {
        ...npm,
        add: additions.map(({ specifier }) => specifier),
        workspaces: workspaces.map((workspace) => workspaceName(project, cwd, workspace)),
        // An update moves the lock within the declared ranges, and leaves those alone.
        ...(update && { update: update.length > 0 ? update : true, save: false }),
      });

      if (add.length === 0 && !update && !npm.ignoreScripts && !npm.packageLockOnly) {
        for (const event of PROJECT_SCRIPTS) {
          job.signal.throwIfAborted();
          await runScript({
            path: project.root,
            event,
            stdio: 'inherit',
            env: lendProjectLock(job),
            scriptShell: npm.scriptShell,
          });
        }
      }
      return result;
    },
    { mergesLock: true },
  );
}

/** Refuses a specifier that cannot be installed, and warns where the manifest is about to overrule the lock. */
function reviewFindings(job: Job, project: Project, additions: Addition[]): void {
  for (const finding of checkProject(project)) {
    const { place, severity, message, blocksInstall } = finding;
    const isReplaced = 'path' in place && additions.some(({ name }) => name === place.path.at(-1));
    if (isReplaced) continue;
    // An install rewrites the lock, so a fault there is no reason to stop.
    if (blocksInstall && place.file !== project.lock?.file) throw refusal('EBADSPECIFIER', finding);
    if (severity === 'error' || severity === 'warning') {
      const isMended = finding.fixes?.()[0]?.kind === 'install';
      job.emit({
        kind: 'warning',
        message: `${message}${isMended ? ' This install mends that.' : ''}`,
        isExpected: true,
      });
    }
  }
}

function workspaceName({ host, members: [, ...members] }: Project, cwd: string, workspace: string): string {
  const folder = realPathOrSame(host, path.resolve(cwd, workspace));
  const member = members.find(({ name, manifest }) => name === workspace || manifest.folder === folder);
  if (!member) {
    throw new EngineError({
      code: 'ENOWORKSPACE',
      message: `This project has no workspace named ${workspace}.`,
    });
  }
  return member.name;
}
