import { HELD_SCRIPTS } from '../../../../server/model/installed/stored-paths';
import type { NpmLock } from '../../../../server/model/managers/npm/npm-lock';
import { npmLockOf } from '../../../../server/model/managers/npm/npm-project';
import { parseNpmLock } from '../../../../server/model/managers/npm/read-lock';
import { isOwnInstall } from '../../../../server/model/package';
import { folderAt } from '../../../../server/model/project/project';
import { changeProject, type ChangeableProject } from '../../disk/changeable-project';
import { forgetNpmIndex, npmIndexLocation } from '../../disk/npm-index';
import { readList, writeList } from '../../disk/state-file';
import { isDryRun, refuseDryRun } from '../../disk/switches';
import { saveEdits } from '../../disk/tracked-files';
import { withRealPackages } from '../../links/slots/lifting';
import { findBehindLinks } from '../../links/slots/slots';
import { refreshAfterRelinking } from '../../links/tell/dev-servers';
import { EngineError, type Job, type Operations } from '../../messages';
import { GLOBAL_FLAG, loadNpmOptions, type NpmOptions } from '../../npm/configuration';
import { commandsOf } from '../../place/commands';
import { Graph } from '../../place/graph';
import { build, scriptsIn } from '../../place/scripts/build';
import { recordHeldScripts } from '../../place/scripts/due-scripts';
import { readScriptRules, ScriptPolicy } from '../../place/scripts/script-policy';
import { inTransaction } from '../../place/transaction';
import { changeGlobalFolder } from './global-project';

/** Runs the held scripts of the named packages, or of all, and then records the approval in the manifest. */
export function approveScripts(
  job: Job,
  { names, isGlobal }: Operations['approveScripts']['params'],
): Promise<string[]> {
  if (isDryRun(job)) refuseDryRun();
  return (isGlobal ? changeGlobalFolder : changeProject)(job, async (project) => {
    const held = readList(project.root, HELD_SCRIPTS);
    const approved = names === 'all' ? held : names;
    if (approved.length === 0) return [];

    const npm = await loadNpmOptions(job, isGlobal ? [GLOBAL_FLAG] : []);
    if (npm.ignoreScripts) {
      throw new EngineError({
        code: 'EIGNORESCRIPTS',
        message: "No script can run while npm's ignore-scripts is set.",
      });
    }
    const allowScripts = {
      ...readScriptRules(project, npm),
      ...Object.fromEntries(approved.map((name) => [name, true])),
    };
    const graph = new Graph(project, await readInstalledAsLock(job, project, npm));
    const policy = new ScriptPolicy(project, graph, npm, allowScripts);
    const entries = [...graph.lock.entries.values()].filter(
      (entry) => isOwnInstall(entry.location) && approved.includes(policy.keyOf(entry)),
    );
    // npm keeps no list of the scripts that it has not run, so any package that has some may be named.
    const hasScripts = (name: string): boolean =>
      entries.some(
        (entry) =>
          policy.keyOf(entry) === name &&
          scriptsIn(project.host, folderAt(project, entry.location), false).length > 0,
      );
    const isWaiting = (name: string): boolean =>
      held.includes(name) || (!readScriptRules(project, npm)[name] && hasScripts(name));
    const unknown = approved.find((name) => !isWaiting(name));
    if (unknown !== undefined) {
      const waiting = held.length > 0 ? ` These are waiting: ${held.join(', ')}.` : '';
      throw new EngineError({
        code: 'ENOTHELD',
        message: `${unknown} has no install script waiting for approval.${waiting}`,
      });
    }
    // A script may make the file that a command runs.
    const commands =
      isGlobal || npm.binLinks === false ? [] : entries.flatMap((entry) => commandsOf(graph, entry));
    const missing = commands.filter(({ location }) => !project.host.files.kind(folderAt(project, location)));

    await withRealPackages(job, project, () =>
      inTransaction({ job, project, npm, graph, behindLinks: findBehindLinks(project) }, async (placing) => {
        await build(placing, policy, entries, missing);
        if (placing.dropped.size > 0) forgetNpmIndex(project.root);
        recordHeldScripts(
          placing,
          held.filter((name) => !approved.includes(name)),
        );
        const { file, value } = project.members[0].manifest;
        const after = JSON.stringify({ ...value, allowScripts });
        if (!isGlobal) saveEdits(job, [{ file: file.path, before: file.text, after }]);
      }),
    );
    if (project.records.links.length > 0) await refreshAfterRelinking(job, [], { isQuiet: true });
    return approved;
  });
}

/** npm's index has just what is installed. Without it, the lock has that and more. */
async function readInstalledAsLock(job: Job, project: ChangeableProject, npm: NpmOptions): Promise<NpmLock> {
  const { host, root } = project;
  const lock = npmLockOf(project);
  if (npm.global) return (await import('../../resolve/global-folder')).readGlobalFolder(project, npm);
  const file = host.files.read(folderAt(project, npmIndexLocation(root)), Infinity);
  const index = file && parseNpmLock(host.platform, root, file, '');
  if (index && index.entries.size > 0) return index;
  if (lock && lock.version >= 2) return lock;
  return (await (await import('../../resolve/resolve')).resolve(job, project, { ...npm, save: false }, {}))
    .lock;
}

export function denyScripts(job: Job, { names }: Operations['denyScripts']['params']): Promise<null> {
  return changeProject(job, async (project) => {
    const { file, value } = project.members[0].manifest;
    const rules = readScriptRules(project, await loadNpmOptions(job));
    const allowScripts = { ...rules, ...Object.fromEntries(names.map((name) => [name, false])) };
    saveEdits(job, [
      { file: file.path, before: file.text, after: JSON.stringify({ ...value, allowScripts }) },
    ]);
    writeList(
      project.root,
      HELD_SCRIPTS,
      readList(project.root, HELD_SCRIPTS).filter((name) => !names.includes(name)),
    );
    return null;
  });
}
