import { HELD_SCRIPTS } from '../../../server/model/installed/own-files';
import { changeProject, loadChangeableProject } from '../disk/changeable-project';
import { changeGlobalFolder } from './install-globally';
import { EngineError, type Job, type Operations } from '../messages';
import { loadInstalled, runInstallScripts } from '../npm/arborist';
import { GLOBAL_FLAG, loadNpmOptions } from '../npm/configuration';
import { packagesWithKeys, policyKey, readScriptPolicy } from '../place/script-policy';
import { readList, writeList } from '../disk/state-file';
import { writeTrackedFiles } from '../disk/tracked-files';

/** Runs the held scripts of the named packages, or of all, and then records the approval in the manifest. */
export function approveScripts(
  job: Job,
  { names, isGlobal }: Operations['approveScripts']['params'],
): Promise<string[]> {
  return (isGlobal ? changeGlobalFolder : changeProject)(job, async (project) => {
    const held = readList(project.root, HELD_SCRIPTS);
    const approved = names === 'all' ? held : names;
    const unknown = approved.find((name) => !held.includes(name));
    if (unknown !== undefined) {
      const waiting = held.length > 0 ? `These are: ${held.join(', ')}.` : 'None are.';
      throw new EngineError({
        code: 'ENOTHELD',
        message: `No script of ${unknown} is being held. ${waiting}`,
      });
    }
    if (approved.length === 0) return [];

    const npm = await loadNpmOptions(job, isGlobal ? [GLOBAL_FLAG] : []);
    if (npm.ignoreScripts) {
      throw new EngineError({
        code: 'EIGNORESCRIPTS',
        message: "No script can run while npm's ignore-scripts is set.",
      });
    }
    const allowScripts = {
      ...readScriptPolicy(project, npm),
      ...Object.fromEntries(approved.map((name) => [name, true])),
    };
    const options = { ...npm, path: project.root, allowScripts };
    const nodes = packagesWithKeys(project, await loadInstalled(options), approved);
    job.emit({ kind: 'progress', message: 'Running install scripts' });
    await runInstallScripts(options, nodes);

    if (!isGlobal) {
      const { file, value } = loadChangeableProject(project.root).members[0].manifest;
      writeTrackedFiles([[file.path, JSON.stringify({ ...value, allowScripts })]]);
    }
    // A package that a development link stands in for stays listed, and the next install builds it.
    const ran = new Set(nodes.map((node) => policyKey(project, node)));
    writeList(
      project.root,
      HELD_SCRIPTS,
      held.filter((name) => !ran.has(name)),
    );
    return approved;
  });
}
