import { isDeepStrictEqual } from 'node:util';
import { HELD_SCRIPTS } from '../../../../server/model/installed/stored-paths';
import type { NpmEntry } from '../../../../server/model/managers/npm/npm-lock';
import { folderAt } from '../../../../server/model/project/project';
import type { ChangeableProject } from '../../disk/changeable-project';
import { readList, textOfList } from '../../disk/state-file';
import { EngineError } from '../../messages';
import type { NpmOptions } from '../../npm/configuration';
import type { Placing } from '../placing';
import type { Plan } from '../plan';
import { scriptsIn } from './build';
import type { ScriptPolicy } from './script-policy';

/** The packages whose scripts are up for review, as far as the lock says. Those that were held earlier may be allowed by now. */
export function foreseeScripts(
  project: ChangeableProject,
  npm: NpmOptions,
  { graph, placements, kept, folders, selection, clearings }: Plan,
  policy: ScriptPolicy,
): { due: NpmEntry[]; stillHeld: string[] } {
  const heldBefore = clearings.length > 0 && kept.length === 0 ? [] : readList(project.root, HELD_SCRIPTS);
  const placed = placements
    .map(({ entry }) => entry)
    .filter((entry) => graph.recordOf(entry).hasInstallScript);
  const waiting =
    heldBefore.length > 0
      ? kept.filter((entry) => entry.target === undefined && heldBefore.includes(policy.keyOf(entry)))
      : [];
  const withScripts = folders.filter(
    ({ target = '' }) => scriptsIn(project.host, folderAt(project, target), true).length > 0,
  );
  const due = [...placed, ...waiting, ...withScripts];

  const unreviewed =
    npm.strictAllowScripts && !npm.ignoreScripts
      ? due.filter((entry) => policy.verdictOn(entry) === 'held')
      : [];
  if (unreviewed.length > 0) {
    const keys = [...new Set(unreviewed.map((entry) => policy.keyOf(entry)))].join(', ');
    const message = `npm's strict-allow-scripts is set, and allowScripts in package.json says nothing of ${keys}. Set each to true or false there.`;
    throw new EngineError({ code: 'ESTRICTALLOWSCRIPTS', message });
  }
  // Other workspaces' packages are not looked at.
  const reviewed = selection.scope ? due.map((entry) => policy.keyOf(entry)) : heldBefore;
  return { due, stillHeld: heldBefore.filter((key) => !reviewed.includes(key)) };
}

export function recordHeldScripts({ project, journal }: Placing, keys: string[]): void {
  if (!isDeepStrictEqual(keys, readList(project.root, HELD_SCRIPTS))) {
    journal.replaceFile(HELD_SCRIPTS, textOfList(keys));
  }
}
