import path from 'node:path';
import type { Command } from 'commander';
import { disk } from '../../server/model/disk/disk';
import { relativePath } from '../../server/model/host';
import { installedTree } from '../../server/model/installed/installed-tree';
import { LINK_RECORDS_LOCATION, linkRecordsOf, type LinkRecord } from '../../server/model/links/link-records';
import { linkStates } from '../../server/model/links/link-states';
import { readManifest } from '../../server/model/manifests/manifest';
import { shellWord } from '../engine/shell-word';
import { describeLink, describeLinkState, describeSync } from '../engine/summaries';
import { currentProject, locateProject } from './current-project';
import { readLinkWords } from './link-words';
import { run } from './run';
import { print, printable, printAside, printWarning } from './terminal';

type LinkFlags = Partial<Record<'sync' | 'watch' | 'register' | 'restore' | 'list', boolean>>;

export async function link(words: string[], flags: LinkFlags, command: Command): Promise<void> {
  const mode = (['register', 'restore', 'list'] as const).find((flag) => flags[flag]);
  if (mode && words.length > 0) command.error(`error: --${mode} takes no argument.`);
  const isHere = words.some((word) => path.normalize(`${word}/`) === `.${path.sep}`);
  if (isHere || (words.length === 0 && !mode && !flags.watch)) {
    command.error('error: name the folder of the package to link, such as ../lib.');
  }

  if (mode) await { register, restore, list }[mode]();
  const { root } = words.length > 0 ? locateProject() : { root: '' };
  let hasCopies = false;
  for (const { folder, selector } of readLinkWords(root, words)) {
    const params = { folder, selector, isSynced: flags.sync ?? flags.watch };
    const linked = await run({ operation: 'link', root, params });
    print(`Linked ${describeLink(linked, '->')}`);
    const ownName = readManifest(disk, folder)?.value.name;
    if (typeof ownName === 'string' && ownName !== linked.name) {
      printAside(
        `${printable(`${linked.path} holds ${ownName}, which now stands in for ${linked.name}.`)}\n`,
      );
    }
    hasCopies ||= linked.isSynced;
  }
  if (hasCopies && !flags.watch) {
    print('The editor keeps the copy current, and so does: lockstep link --watch');
  }
  if (flags.watch) await watch();
}

export function unlinkAdvice(key: string): string {
  return `For the locked version: lockstep unlink ${shellWord(key)}`;
}

export async function unlink(targets: string[]): Promise<void> {
  const removed = await run({
    operation: 'unlink',
    root: locateProject().root,
    params: { targets, cwd: process.cwd() },
  });
  if (removed.length === 0) print('This project has no development links.');
  for (const { key, name, range, folder, isSynced } of removed) {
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
  for (const { link: each, status } of states) {
    print(describeLinkState(each, status, '->'));
  }
  if (states.length === 0) print('This project has no development links.');
  if (states.some(({ status }) => status === 'wiped')) {
    printWarning('To put them back: lockstep link --restore');
  }
}

async function watch(): Promise<void> {
  await run({ operation: 'watchLinks', root: locateProject().root, params: { restores: true } }, (event) => {
    if (event.kind === 'synced') print(describeSync(event));
    if (event.kind === 'restored') printRestored(event.links);
  });
}
