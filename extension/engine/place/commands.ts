// The commands in node_modules/.bin: which package gets each, and making them.
import { existsSync } from 'node:fs';
import path from 'node:path';
import binLinks from 'bin-links';
import fixBin from 'bin-links/lib/fix-bin.js';
import normalizeBins from 'npm-normalize-package-bin';
import type { NpmEntry } from '../../../server/model/managers/npm/npm-lock';
import { childLocation, parentLocation } from '../../../server/model/package';
import { folderAt, type Project } from '../../../server/model/project/project';
import { asObject } from '../../../server/model/text/json';
import { compareNames } from '../../../server/model/text/name-order';
import type { NpmOptions } from '../npm/configuration';
import type { FilePlan } from './file-plan';
import type { Graph } from './graph';
import type { Placing } from './placing';
import { behind } from './survey';

export interface CommandPlan {
  /** The commands of packages that go or change. */
  stale: string[];
  made: Command[];
}

export interface Command {
  name: string;
  location: string;
  owner: NpmEntry;
  /** Within the package. */
  file: string;
}

/** Windows has a shim for each shell. */
const ENDINGS = process.platform === 'win32' ? ['', '.cmd', '.ps1'] : [''];

/** Of two packages with one command, npm gives it to the first that it builds, and takes it from one that was there. */
export function planCommands(project: Project, plan: FilePlan, npm: NpmOptions): CommandPlan {
  const { graph, survey, removals, placements, clearings, kept, folders } = plan;
  const changing = new Set([
    ...removals.map(({ location }) => location),
    ...placements.map(({ entry }) => entry.location),
  ]);
  const isCleared = (command: string): boolean => clearings.includes(path.posix.dirname(command));
  const stale = [...survey.commands].flatMap(([command, file = '']) => {
    const nodeModules = path.posix.join(command, '../..');
    const owner = `${nodeModules}/${/^(@[^/]+\/)?[^/]*/.exec(file.slice(nodeModules.length + 1))?.[0]}`;
    return changing.has(owner) && !survey.behindLinks.has(owner) && !isCleared(command) ? command : [];
  });
  if (npm.binLinks === false) return { stale, made: [] };

  const built = placements.filter(
    ({ entry, bundler }) => entry.target === undefined && (!bundler || npm.rebuildBundle !== false),
  );
  const claims = new Map<string, Command>();
  const claim = (entries: NpmEntry[], isWanted: (command: Command) => boolean): void => {
    for (const command of inBuildOrder(entries.filter((entry) => recordWithBin(graph, entry).bin)).flatMap(
      (entry) => commandsOf(graph, entry),
    )) {
      if (!claims.has(command.location) && isWanted(command)) claims.set(command.location, command);
    }
  };
  const isThere = ({ location }: Command): boolean =>
    survey.commands.has(location) && !stale.includes(location);
  const hasFile = ({ owner, file }: Command): boolean =>
    project.host.files.kind(path.join(folderAt(project, owner.location), file)) !== undefined;
  claim(
    built.map(({ entry }) => entry),
    () => true,
  );
  claim(folders, () => true);
  claim(kept, (command) => !isThere(command) && hasFile(command) && !graph.bundlerOf(command.owner));

  const isNeeded = (command: Command): boolean =>
    changing.has(command.owner.location) ||
    (behind(survey.behindLinks, command.owner.location) === command.owner.location &&
      !(
        isThere(command) &&
        survey.commands.get(command.location) === `${command.owner.location}/${command.file}`
      ));
  return { stale, made: [...claims.values()].filter(isNeeded) };
}

export function commandsOf(graph: Graph, owner: NpmEntry): Command[] {
  const { name = owner.name, bin } = recordWithBin(graph, owner);
  if (!bin) return [];
  return Object.entries(normalizeBins({ name: String(name), bin }).bin ?? {}).map(([command, file]) => ({
    name: command,
    location: childLocation(parentLocation(owner.location), `.bin/${command}`),
    owner,
    file,
  }));
}

export async function makeCommands(placing: Placing, commands: Command[]): Promise<void> {
  const { project, journal, behindLinks } = placing;
  const folderOf = ({ owner }: Command): string => folderAt(project, behind(behindLinks, owner.location));
  const possible = commands.filter((command) => existsSync(path.join(folderOf(command), command.file)));
  // A package behind a development link gets its commands when it is unlinked.
  const isWaiting = ({ owner }: Command): boolean => behindLinks.has(owner.location);
  const locations = possible
    .filter((command) => !isWaiting(command))
    .flatMap((command) => filesOfCommand(placing, command));
  journal.retire(locations);
  const files = possible.map(({ owner, file }) => `${behind(behindLinks, owner.location)}/${file}`);

  await journal.make(locations, files, async () => {
    binLinks.resetSeen();
    const outcomes = await Promise.allSettled(
      possible.map((command) => {
        const { name, file } = command;
        if (isWaiting(command)) return fixBin(path.join(folderOf(command), file));
        return binLinks({ pkg: { bin: { [name]: file } }, path: folderOf(command) });
      }),
    );
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  });
}

/** For commands in npm's global folder whose files a script has made since Arborist looked. */
export async function makeGlobalCommands(project: Project, graph: Graph, entries: NpmEntry[]): Promise<void> {
  for (const entry of entries) {
    const { name = entry.name, bin } = recordWithBin(graph, entry);
    await binLinks({ pkg: { name, bin }, path: folderAt(project, entry.location), top: true, global: true });
  }
}

export function filesOfCommand({ behindLinks }: Placing, { location }: Command): string[] {
  return ENDINGS.map((ending) => behind(behindLinks, location) + ending);
}

/** npm's order: the least nested first, and then by path. */
export function inBuildOrder(entries: NpmEntry[]): NpmEntry[] {
  const depthOf = ({ location }: NpmEntry): number => location.split('node_modules/').length;
  return entries.toSorted(
    (one, other) => depthOf(one) - depthOf(other) || compareNames(one.location, other.location),
  );
}

function recordWithBin(graph: Graph, entry: NpmEntry): { name?: unknown; bin?: unknown } {
  return entry.target === undefined ? graph.recordOf(entry) : asObject(graph.records[entry.target]);
}
