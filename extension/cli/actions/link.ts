import path from 'node:path';
import type { Command } from 'commander';
import { disk } from '../../../server/model/disk/disk';
import { relativePath } from '../../../server/model/host';
import { installedTree } from '../../../server/model/installed/installed-tree';
import {
  LINK_RECORDS_LOCATION,
  linkRecordsOf,
  type LinkRecord,
} from '../../../server/model/installed/link-records';
import { linkStates } from '../../../server/model/links/link-states';
import { buildStateOf } from '../../../server/model/links/readiness';
import { readManifest } from '../../../server/model/manifests/manifest';
import type { FinishedBuild, Linked, LinkRequest } from '../../engine/link-messages';
import { shellWord } from '../../engine/shell-word';
import { describeLink, describeLinkState, describeSync } from '../../engine/summaries';
import { confirm } from '../confirm';
import { currentProject, locateProject } from '../current-project';
import { run } from '../run';
import { print, printable, printAside, printWarning } from '../terminal';
import { unlinkAdvice } from '../unlink-advice';
import { describeCommands, describePlan } from './link-plan';
import { readLinkWords } from './link-words';

type LinkFlags = Partial<
  Record<'sync' | 'watch' | 'build' | 'dryRun' | 'register' | 'restore' | 'list', boolean>
> & { workspace?: string[] };

export async function link(words: string[], flags: LinkFlags, command: Command): Promise<void> {
  const mode = (['register', 'restore', 'list'] as const).find((flag) => flags[flag]);
  if (mode && words.length > 0) command.error(`error: --${mode} takes no argument.`);
  const isHere = words.some((word) => path.normalize(`${word}/`) === `.${path.sep}`);
  if (isHere || (words.length === 0 && !mode && !flags.watch && !flags.build)) {
    command.error('error: name the folder of the package to link, such as ../lib.');
  }

  if (mode) await { register, restore, list }[mode]();
  if (words.length === 0 && !flags.build) return flags.watch ? watch([]) : undefined;

  const { root } = locateProject();
  const request = {
    wanted: readLinkWords(root, words),
    isSynced: flags.sync ?? flags.watch,
    builds: flags.build,
    workspaces: flags.workspace?.map((word) =>
      disk.files.kind(word) && /^[./]|[/\\]/.test(word) ? path.resolve(word) : word,
    ),
  };
  if (flags.dryRun) {
    return describePlan(root, await run({ operation: 'planLinks', root, params: request }), flags).forEach(
      print,
    );
  }
  request.builds ??= await offerBuild(root, request);
  const { links, builds } = await run({ operation: 'link', root, params: request });
  links.forEach(printLinked);
  if (flags.watch) await watch(builds);
  else if (builds.length > 0) print('To build and copy after each edit: lockstep link --build --watch');
  else if (links.some(({ isSynced }) => isSynced)) {
    print('The editor keeps the copy current, and so does: lockstep link --watch');
  }
}

/** Only a person at a terminal is asked, and only when the link could not be loaded otherwise. */
async function offerBuild(root: string, params: LinkRequest): Promise<boolean> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) return false;
  const plan = await run({ operation: 'planLinks', root, params });
  const unbuilt = plan.links.filter(({ isBuilt }) => !isBuilt).map(({ name }) => name);
  if (unbuilt.length === 0 || plan.builds.length === 0) return false;
  const commands = describeCommands(root, plan).map((line) => `  ${line}\n`);
  return confirm(
    `Not built yet: ${unbuilt.join(', ')}. Building runs the clone's own code:\n${commands.join('')}Build now? [y/N] `,
  );
}

function printLinked(made: Linked['links'][number]): void {
  if (made.fault) {
    printWarning(`${describeLink(made, '->')} is in place, but does not work yet. ${made.fault}`);
  } else print(`Linked ${describeLink(made, '->')}`);
  const ownName = readManifest(disk, made.folder)?.value.name;
  if (typeof ownName === 'string' && ownName !== made.name) {
    printAside(`${printable(`${made.path} holds ${ownName}, which now stands in for ${made.name}.`)}\n`);
  }
}

export async function unlink(targets: string[]): Promise<void> {
  const removed = await run({
    operation: 'unlink',
    root: locateProject().root,
    params: { targets, cwd: process.cwd() },
  });
  if (removed.length === 0) print('This project has no development links.');
  for (const { key, name, range, folder, isSynced, isSibling } of removed) {
    if (isSibling) {
      print(`Unlinked ${key}.`);
      continue;
    }
    const relative = relativePath(disk.platform, process.cwd(), folder);
    const needsSelector = range !== undefined || readManifest(disk, folder)?.value.name !== name;
    const words = [
      relative.startsWith('../') || path.isAbsolute(relative) ? relative : `./${relative}`,
      ...(needsSelector ? [key] : []),
      ...(isSynced ? ['--sync'] : []),
    ];
    print(`Unlinked ${key}. To link it again: lockstep link ${words.map(shellWord).join(' ')}`);
  }
}

async function register(): Promise<void> {
  const { root, packageFolder } = locateProject();
  const name = await run({ operation: 'register', root, params: { folder: packageFolder } });
  print(`Registered ${name}. To use it in a project: lockstep link ${shellWord(name)}`);
}

async function restore(): Promise<void> {
  const restored = await run({ operation: 'restoreLinks', root: locateProject().root, params: {} });
  printRestored(restored);
  if (restored.length === 0) print('No link needed restoring.');
}

function printRestored(links: LinkRecord[]): void {
  for (const each of links) print(`Restored ${describeLink(each, '->')}. ${unlinkAdvice(each.key)}`);
}

function list(): void {
  const project = currentProject();
  const { damage } = linkRecordsOf(project);
  if (damage) throw new Error(`${LINK_RECORDS_LOCATION} ${damage}. Correct it, or delete it.`);
  const states = linkStates(project, installedTree(project));
  for (const state of states) {
    print(describeLinkState(state.link, { status: state.status, build: buildStateOf(project, state) }, '->'));
  }
  if (states.length === 0) print('This project has no development links.');
  if (states.some(({ status }) => status === 'wiped')) {
    printWarning('To put them back: lockstep link --restore');
  }
}

async function watch(builds: FinishedBuild[]): Promise<void> {
  await run(
    { operation: 'watchLinks', root: locateProject().root, params: { restores: true, builds } },
    (event) => {
      if (event.kind === 'synced') print(describeSync(event));
      if (event.kind === 'restored') printRestored(event.links);
    },
  );
}
