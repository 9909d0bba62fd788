import path from 'node:path';
import type { Command } from 'commander';
import { disk } from '../../../server/model/disk/disk';
import { commandFor, type LinkRecord } from '../../../server/model/installed/link-records';
import { isStaged, PRODUCERS } from '../../../server/model/installed/producers';
import { readManifest } from '../../../server/model/manifests/manifest';
import type { Linked, LinkRequest } from '../../engine/link-messages';
import type { Operations } from '../../engine/messages';
import { shellWord } from '../../engine/shell-word';
import { describeLink, describeSync } from '../../engine/summaries';
import { confirm } from '../confirm';
import { locateProject } from '../current-project';
import { run } from '../run';
import { isVerbose, print, printable, printAside, printOutput, printWarning } from '../terminal';
import { unlinkAdvice } from '../unlink-advice';
import { describeCommands, describePlan } from './link-plan';
import { readCorrection, type RecipeFlags } from './link-recipe';
import { getSources, splitSourceWords, type SourceFlags } from './link-source';
import { describeCure, fromHere, listLinks, readLinkStates } from './link-states';
import { readLinkWords } from './link-words';

type LinkFlags = Partial<
  Record<'sync' | 'watch' | 'build' | 'source' | 'dryRun' | 'register' | 'restore' | 'list' | 'json', boolean>
> & { workspace?: string[] } & RecipeFlags &
  SourceFlags;

export async function link(words: string[], given: LinkFlags, command: Command): Promise<void> {
  const correction = readCorrection(given);
  const producer = given.source ? 'source' : given.build || correction ? 'scripts' : undefined;
  const flags = producer ? { ...given, build: true } : given;
  const mode = (['register', 'restore', 'list'] as const).find((flag) => flags[flag]);
  if (mode && words.length > 0) command.error(`error: --${mode} takes no argument.`);
  const { targets, others } = splitSourceWords(words, flags, command);
  const isHere = words.some((word) => path.normalize(`${word}/`) === `.${path.sep}`);
  if (isHere || (words.length === 0 && !mode && !flags.watch && !flags.build)) {
    command.error('error: name the folder of the package to link, such as ../lib.');
  }

  if (flags.json && !flags.list) command.error('error: --json goes with --list.');
  if (mode === 'list') return listLinks(flags.json);
  if (mode === 'register') return register();

  const { root } = locateProject();
  const request: LinkRequest = {
    wanted: readLinkWords(root, others),
    isSynced: flags.sync,
    builds: flags.build,
    producer,
    correction,
    watches: flags.watch,
    workspaces: flags.workspace?.map((word) =>
      disk.files.kind(word) && /^[./]|[/\\]/.test(word) ? path.resolve(word) : word,
    ),
  };
  request.wanted.push(...(await getSources(root, targets, flags, request.workspaces)));
  if (flags.dryRun) {
    if (targets.length > 0 && request.wanted.length === 0) return;
    return describePlan(root, await run({ operation: 'planLinks', root, params: request }), request).forEach(
      print,
    );
  }
  if (mode === 'restore') await restore(root);
  if (words.length > 0 || flags.build) {
    Object.assign(request, words.length > 0 && (await askIfUrgent(root, request)));
    await makeLinks(root, request);
  }
  if (flags.watch) await watch(root, { restores: true, builds: request.builds && !isStaged(producer) });
}

/** Only a person at a terminal is asked, and only when the link could not be loaded otherwise. */
async function askIfUrgent(root: string, params: LinkRequest): Promise<Partial<LinkRequest> | undefined> {
  if (params.builds || !process.stdin.isTTY || !process.stderr.isTTY) return undefined;
  const plan = await run({ operation: 'planLinks', root, params });
  if (!plan.question?.isUrgent) return undefined;
  const { prompt, choices } = plan.question;
  const commands = describeCommands(root, plan).map((line) => `  ${line}\n`);
  const isYes = await confirm(
    `${prompt}, and is not built yet. Building runs its own code:\n${commands.join('')}Build now? [y/N] `,
  );
  return choices[isYes ? 0 : 1]?.answer;
}

async function makeLinks(root: string, request: LinkRequest): Promise<void> {
  const { builds, watches, producer = 'scripts' } = request;
  const links = await run({ operation: 'link', root, params: request });
  const isAhead = ({ state }: Linked[number]): boolean =>
    builds === true && (state === 'behind' || state === 'building');
  for (const made of links) printLinked(watches && isAhead(made) ? { ...made, reason: undefined } : made);
  if (links.some(({ state }) => builds && state !== 'current') && !watches) process.exitCode = 1;
  if (watches || links.some(({ reason }) => reason)) return;
  if (builds) print(`To build and copy after each edit: lockstep link ${PRODUCERS[producer].flag} --watch`);
  else if (links.some(({ isSynced }) => isSynced)) {
    print('The editor keeps the copy current, and so does: lockstep link --watch');
  }
}

function printLinked(made: Linked[number]): void {
  const shown = describeLink(made, '->');
  if (!made.reason) print(`Linked ${shown}`);
  else if (made.state === 'broken') printWarning(describeCure(made));
  else {
    const outcome =
      made.state === 'behind' || made.state === 'failed' ? 'is not current' : 'does not work yet';
    printWarning(`${shown} is in place, but ${outcome}. ${describeCure(made)}`);
  }
  const ownName = readManifest(disk, made.folder)?.value.name;
  if (typeof ownName === 'string' && ownName !== made.name) {
    printAside(`${printable(`${made.path} holds ${ownName}, which now stands in for ${made.name}.`)}\n`);
  }
}

export async function unlink(targets: string[]): Promise<void> {
  const { root } = locateProject();
  const removed = await run({ operation: 'unlink', root, params: { targets, cwd: process.cwd() } });
  if (removed.length === 0) print('This project has no development links.');
  const keysByCommand = new Map<string, string[]>();
  for (const link of removed) {
    const [folder = '', ...words] = link.command ?? commandFor(disk, link);
    const command = link.isSibling
      ? ''
      : [fromHere(path.resolve(root, folder)), ...words].map(shellWord).join(' ');
    keysByCommand.set(command, [...(keysByCommand.get(command) ?? []), link.key]);
  }
  for (const [command, keys] of keysByCommand) {
    const again = command && ` To link ${keys.length > 1 ? 'them' : 'it'} again: lockstep link ${command}`;
    print(`Unlinked ${keys.join(', ')}.${again}`);
  }
}

async function register(): Promise<void> {
  const { root, packageFolder } = locateProject();
  const name = await run({ operation: 'register', root, params: { folder: packageFolder } });
  print(`Registered ${name}. To use it in a project: lockstep link ${shellWord(name)}`);
}

async function restore(root: string): Promise<void> {
  const restored = await run({ operation: 'restoreLinks', root, params: {} });
  printRestored(restored);
  const links = await readLinkStates();
  for (const link of links) if (link.reason && link.cure !== 'unlink') printWarning(describeCure(link));
  if (links.some(({ cure }) => cure === 'restore')) process.exitCode = 1;
  else if (restored.length === 0) print('No link needed restoring.');
}

function printRestored(links: LinkRecord[]): void {
  for (const each of links) print(`Restored ${describeLink(each, '->')}. ${unlinkAdvice(each.key)}`);
}

async function watch(root: string, params: Operations['watchLinks']['params']): Promise<void> {
  const ailing = new Set<string>();
  await run({ operation: 'watchLinks', root, params }, (event) => {
    if (event.kind === 'watching') print(`Watching ${event.key}.`);
    if (event.kind === 'synced') print(describeSync(event));
    if (event.kind === 'restored') printRestored(event.links);
    if (event.kind !== 'state') return;
    const { link, standing } = event;
    if (standing.state === 'current' && ailing.delete(link.key)) print(`${link.key} is current again.`);
    if (!standing.reason) return;
    ailing.add(link.key);
    const isBuiltHere = (params.builds || isStaged(link.producer)) && link.producer && !link.isStopped;
    // This watcher is the cure itself.
    const isOwnJob = standing.cure === 'copy' || (standing.cure === 'build' && isBuiltHere);
    if (!isVerbose()) printOutput(link.name, standing.lines ?? []);
    printWarning(describeCure({ ...link, ...standing, cure: isOwnJob ? undefined : standing.cure }));
  });
}
