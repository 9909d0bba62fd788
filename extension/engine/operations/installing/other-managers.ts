// Installing in a pnpm, yarn or bun project is that tool's job, and in a few npm projects npm's. This turns a request
// into its command.
import { isNpmProject } from '../../../../server/model/managers/npm/npm-project';
import { disk } from '../../../../server/model/disk/disk';
import { loadProject } from '../../../../server/model/loading/load-project';
import { isPackageName, splitNameAndRange } from '../../../../server/model/manifests/specifier';
import { nameAndVersion } from '../../../../server/model/package';
import type { PackageChange } from '../../../../server/model/project/manager-commands';
import type { Member } from '../../../../server/model/project/member';
import { memberInFolder, type Project } from '../../../../server/model/project/project';
import { settingIn, settingsInFlags } from '../../../../server/model/settings/npm-settings';
import { asString } from '../../../../server/model/text/json';
import { leftToManager } from '../../disk/changeable-project';
import { withProjectLock } from '../../disk/project-lock';
import { isDryRun, isSwitchedOn, settingsOf } from '../../disk/switches';
import { EngineError, type InstallOptions, type Job } from '../../messages';
import { membersNamed } from '../../named-workspaces';
import { saveRanges } from './contract';
import { findWhyNpmInstalls } from './review/npms-job';

const SECTIONS = ['dev', 'optional', 'peer'] as const;

/** New ranges are saved first, because no manager has a command for several manifests, or for a catalog. */
export async function declineUnlessOurs(job: Job, request: InstallOptions): Promise<void> {
  const project = loadProject(disk, job.root);
  const why = project && findWhyNotOurs(job, project, request);
  if (!why) return;
  const declined = declination(job, project, request, why.reason);
  const { contract } = request;
  if (!contract) throw declined;
  if (!isDryRun(job)) await withProjectLock(job, () => Promise.resolve(saveRanges(job, contract)));
  if (contract.edits.length > 0) {
    const state = isDryRun(job)
      ? 'This dry run has saved nothing. After a real one, the new ranges would be'
      : 'The new ranges are';
    const advice = declined.message.replace(', where Lockstep changes only links', '');
    declined.message = `${state} saved, and not yet installed. ${advice}`;
  }
  throw declined;
}

/** Undefined when Lockstep installs. An npm project has a reason. */
export function findWhyNotOurs(
  job: Job,
  project: Project,
  request: InstallOptions,
): { reason?: string } | undefined {
  if (!isNpmProject(project)) return {};
  const npm = {
    installStrategy: settingIn(settingsOf(job), 'install-strategy'),
    packageLockOnly: isSwitchedOn(job, 'package-lock-only'),
  };
  const reason = findWhyNpmInstalls(project, npm, request);
  return reason ? { reason } : undefined;
}

export function declination(
  job: Job,
  project: Project,
  request: InstallOptions,
  reason?: string,
): EngineError {
  const { cwd = job.root, workspaces = [], add, remove, update, contract } = request;
  if (contract) return leftToManager(project, { instead: contract.commands, reason });
  const flag = [add, remove, update].flat().find((word) => word?.startsWith('-'));
  if (flag) {
    return new EngineError({
      code: 'EINVALIDNAME',
      message: `${flag} is not a package, and ${project.manager.command} would take it for a flag.`,
    });
  }
  const { manager } = project;
  const named = (add?.length ?? remove?.length) ? membersNamed(project, workspaces, cwd) : [];
  const members = named.length > 0 ? named : [memberInFolder(project, cwd)];
  const steps = update
    ? updatesFor(job, project, update)
    : members.map((member) => changeFor(job, project, member, request));
  if (manager.seesOneFolder && steps.some(([{ location }]) => location !== '')) {
    steps.push([project.members[0], { kind: 'install' }]);
  }
  // Our flags are npm's, so it can be given them as they are.
  const flags = isNpmProject(project) ? (job.npmFlags ?? []).map((each) => each.replace(/=true$/, '')) : [];
  const instead = steps.map(([{ manifest }, change]) => ({
    folder: manifest.folder,
    command: manager.command,
    words: [...new Set([...manager.wordsFor(change), ...flags])],
  }));
  return leftToManager(project, { instead, reason });
}

/** A change, and the package in whose folder it is made. */
type Step = [Member, PackageChange];

function updatesFor(job: Job, { members, manager }: Project, given: string[]): Step[] {
  const [root] = members;
  const names = [...new Set(given)];
  if (!manager.seesOneFolder || names.length === 0) {
    return [[root, { kind: 'update', names, raisesRanges: settingsInFlags(job.npmFlags).save === 'true' }]];
  }
  const isUndeclared = (name: string): boolean => !members.some(({ requirements }) => requirements.has(name));
  return members.flatMap((member): Step[] => {
    const own = names.filter(
      (name) => member.requirements.has(name) || (member === root && isUndeclared(name)),
    );
    const withRange = (name: string): string =>
      nameAndVersion({ name, version: member.requirements.get(name)?.specifier });
    return own.length > 0 ? [[member, { kind: 'update', names: own.map(withRange) }]] : [];
  });
}

function changeFor(job: Job, { members }: Project, member: Member, request: InstallOptions): Step {
  const { add = [], remove = [], isClean } = request;
  const isInWorkspaceRoot = member.location === '' && members.length > 1;
  if (remove.length > 0) return [member, { kind: 'remove', names: remove, isInWorkspaceRoot }];
  const kind = isClean ? 'reinstall' : isSwitchedOn(job, 'package-lock-only') ? 'lock' : 'install';
  if (add.length === 0) return [members[0], { kind }];

  const flags = settingsInFlags(job.npmFlags);
  // They save a version as it is given.
  const tag = asString(flags.tag);
  const specifiers = add.map((each) =>
    tag && isPackageName(each)
      ? `${each}@${tag}`
      : each.replace(/(?<=.@)(?=\d+\.\d+\.\d+[^@]*$)/, asString(flags['save-prefix']) ?? ''),
  );
  const declared = member.requirements.get(splitNameAndRange(add[0] ?? '').name)?.type;
  const section =
    SECTIONS.find((each) => flags[`save-${each}`]) ??
    SECTIONS.find((each) => each === declared && !flags['save-prod']);
  return [
    member,
    { kind: 'add', specifiers, section, isExact: flags['save-exact'] === 'true', isInWorkspaceRoot },
  ];
}
