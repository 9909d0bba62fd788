// Runs the scripts of packages that are in place, and makes their commands, in npm's order.
import { availableParallelism } from 'node:os';
import path from 'node:path';
import pLimit from 'p-limit';
import type { Host } from '../../../../server/model/host';
import type { NpmEntry } from '../../../../server/model/managers/npm/npm-lock';
import { readManifest } from '../../../../server/model/manifests/manifest';
import { isOwnInstall, isPackageLocation, type Package } from '../../../../server/model/package';
import { folderAt } from '../../../../server/model/project/project';
import { asObject } from '../../../../server/model/text/json';
import { readCommand } from '../../links/slots/bins';
import { commandsOf, filesOfCommand, inBuildOrder, makeCommands, type Command } from '../commands';
import type { Flag } from '../graph';
import { dropIfOptional, type Placing } from '../placing';
import { behind } from '../survey';
import type { ScriptPolicy } from './script-policy';

const COMMANDS = 'commands';
const PACKAGE_STAGES = ['preinstall', COMMANDS, 'install', 'postinstall'];
/** A folder's `prepare` may write the files that its commands run. */
const FOLDER_STAGES = ['preinstall', 'prepare', COMMANDS, 'install', 'postinstall'];

/** Returns the keys of the packages whose scripts were held, as all are under `ignore-scripts`. `candidates` may have any. */
export async function build(
  placing: Placing,
  policy: ScriptPolicy,
  candidates: NpmEntry[],
  commands: Command[],
): Promise<string[]> {
  const { project, npm, journal, behindLinks, dropped } = placing;
  const withScripts = inBuildOrder(candidates)
    .filter(
      (entry, _, all) =>
        entry.target === undefined || entry === all.find(({ target }) => target === entry.target),
    )
    .map((entry) => ({
      entry,
      events: scriptsIn(project.host, folderOf(placing, entry), entry.target !== undefined),
    }))
    .filter(({ events }) => events.length > 0);
  const allowed = withScripts.filter(
    ({ entry }) => !npm.ignoreScripts && policy.verdictOn(entry) === 'allowed',
  );
  journal.willBuild(allowed.map(({ entry }) => entry.target ?? behind(behindLinks, entry.location)));

  for (const isFolder of [false, true]) {
    const isInTurn = (entry: NpmEntry): boolean =>
      (entry.target !== undefined) === isFolder && !dropped.has(entry);
    for (const stage of isFolder ? FOLDER_STAGES : PACKAGE_STAGES) {
      if (stage === COMMANDS) {
        await makeCommands(
          placing,
          commands.filter(({ owner }) => isInTurn(owner)),
        );
      }
      const due = allowed.filter(({ entry, events }) => isInTurn(entry) && events.includes(stage));
      await runEach(
        placing,
        stage,
        due.map(({ entry }) => entry),
      );
    }
  }
  retireDropped(placing);
  // A folder's scripts run on every install, so they need no reminder.
  const isHeld = (entry: NpmEntry): boolean =>
    policy.verdictOn(entry) === 'held' ||
    (Boolean(npm.ignoreScripts) && policy.verdictOn(entry) === 'allowed' && entry.target === undefined);
  const held = withScripts.filter(({ entry }) => !dropped.has(entry) && isHeld(entry));
  return held.map(({ entry }) => policy.keyOf(entry));
}

/** The install scripts in a folder. With a binding.gyp, `install` has a default. */
export function scriptsIn(host: Host, folder: string, isSymlinked: boolean): string[] {
  const manifest = readManifest(host, folder)?.value ?? {};
  const scripts = asObject(manifest.scripts);
  const events = (isSymlinked ? FOLDER_STAGES : PACKAGE_STAGES).filter(
    (event) => event !== COMMANDS && scripts[event],
  );
  const isNative =
    !scripts.preinstall &&
    !scripts.install &&
    manifest.gypfile !== false &&
    host.files.kind(path.join(folder, 'binding.gyp')) !== undefined;
  return isNative ? [...events, 'install'] : events;
}

async function runEach(placing: Placing, event: string, entries: NpmEntry[]): Promise<void> {
  if (entries.length === 0) return;
  const { job, npm, dropped } = placing;
  const { runDependencyScript } = await import('../../npm/scripts');
  job.emit({ kind: 'progress', message: 'Running install scripts' });
  const faults: unknown[] = [];
  const run = async (entry: NpmEntry): Promise<void> => {
    if (faults.length > 0 || dropped.has(entry)) return;
    await runDependencyScript(job, npm, folderOf(placing, entry), event, variablesOf(placing, entry))
      .catch((error: unknown) => dropIfOptional(placing, entry, error))
      .catch((error: unknown) => faults.push(error));
  };
  const inTurn = pLimit(npm.foregroundScripts ? 1 : Math.max(availableParallelism() - 1, 1));
  await Promise.all(entries.map((entry) => inTurn(run, entry)));
  if (faults.length > 0) throw faults[0];
}

function variablesOf({ graph }: Placing, entry: NpmEntry): NodeJS.ProcessEnv {
  const flag = (name: Flag): string => (graph.hasFlag(entry, name) ? '1' : '');
  return {
    npm_package_resolved: entry.target === undefined ? entry.resolved : undefined,
    npm_package_integrity: entry.integrity,
    npm_package_dev: flag('dev'),
    npm_package_optional: flag('optional'),
    npm_package_peer: flag('peer'),
    npm_package_dev_optional: flag('devOptional'),
  };
}

function folderOf({ project, behindLinks }: Placing, { location, target }: NpmEntry): string {
  return folderAt(project, target ?? behind(behindLinks, location));
}

function retireDropped(placing: Placing): void {
  const { graph, journal, behindLinks, dropped } = placing;
  const isInstalledAlone = ({ location }: Package): boolean =>
    isOwnInstall(location) && isPackageLocation(location);
  const entries = [...dropped]
    .filter(isInstalledAlone)
    .flatMap(({ location }) => graph.lock.entries.get(location) ?? []);
  const ownCommands = entries
    .flatMap((entry) => commandsOf(graph, entry))
    .filter(
      ({ location, owner, file }) =>
        readCommand(folderAt(placing.project, location))?.file ===
        folderAt(placing.project, `${owner.location}/${file}`),
    );
  journal.retire([
    ...ownCommands.flatMap((command) => filesOfCommand(placing, command)),
    // The innermost first.
    ...entries
      .map(({ location }) => behind(behindLinks, location))
      .sort()
      .reverse(),
  ]);
}
