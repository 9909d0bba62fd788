import type { Command } from 'commander';
import type { InstallOptions } from '../engine/messages';
import { summarizeInstall } from '../engine/summaries';
import { locateProject } from './current-project';
import { unlinkAdvice } from './link';
import { run } from './run';
import { shellWord } from './shell-word';
import { print, printWarning } from './terminal';

interface OwnFlags {
  workspace?: string[];
  link?: boolean;
  resolveLinks?: boolean;
  hardLinks?: boolean;
}
type Flags = OwnFlags & Record<string, string[] | boolean | undefined>;

export function install(add: string[], { link, ...flags }: Flags, command: Command): Promise<void> {
  if (link) {
    command.error('error: install has no --link. To make a development link, run "lockstep link <path>".');
  }
  return runInstall({ add }, flags);
}

export function ci(flags: Flags): Promise<void> {
  return runInstall({ isClean: true }, flags);
}

export function update(names: string[], flags: Flags): Promise<void> {
  return runInstall({ update: names }, flags);
}

export function uninstall(names: string[], flags: Flags): Promise<void> {
  return runInstall({ remove: names }, flags);
}

export async function approveScripts(
  names: string[],
  { all }: { all?: boolean },
  command: Command,
): Promise<void> {
  if (names.length === 0 && !all) command.error('error: name the packages to approve, or pass --all.');
  const approved = await run({
    operation: 'approveScripts',
    root: locateProject().root,
    params: { names: all ? 'all' : names },
  });
  print(
    approved.length > 0
      ? `Ran the install scripts of ${approved.join(', ')}, and allowed them in package.json.`
      : 'No scripts are being held.',
  );
}

async function runInstall(
  request: InstallOptions,
  { workspace, resolveLinks, hardLinks, ...flags }: Flags,
): Promise<void> {
  const { root, packageFolder } = locateProject('.', { mayBeNew: Boolean(request.add?.length) });
  // Inside a workspace's folder, npm acts on that workspace.
  const workspaces = workspace ?? (packageFolder === root ? [] : [packageFolder]);
  const npmFlags = Object.entries(flags).flatMap(([option, values]) =>
    [values].flat().map((value) => `--${option.replace(/[A-Z]/g, '-$&').toLowerCase()}=${value}`),
  );
  const result = await run({
    operation: 'install',
    root,
    params: {
      ...request,
      cwd: process.cwd(),
      workspaces,
      npmFlags,
      resolvesLinks: resolveLinks,
      usesHardLinks: hardLinks,
    },
  });

  print(summarizeInstall(result));
  for (const { key, path } of result.links) {
    const state = result.restored.includes(key)
      ? `The link from ${key} to ${path} was restored`
      : `${key} stays linked to ${path}`;
    printWarning(`${state}. ${unlinkAdvice(key)}`);
  }
  for (const key of result.unlinked) print(`Unlinked ${key}, which nothing uses any more.`);
  const held = result.heldScripts;
  if (held.length > 0) {
    printWarning(
      `The install scripts of ${held.join(', ')} were held. To run them: lockstep approve-scripts ${held.map(shellWord).join(' ')}`,
    );
  }
}
