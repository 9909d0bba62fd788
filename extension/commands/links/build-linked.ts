// Makes links, with or without a build, and starts and stops the builds of present ones. The project's watcher keeps them going.
import { commands, window } from 'vscode';
import { FIX_COMMANDS, type LinkSummary } from '../../../server/lsp/protocol';
import { isStaged } from '../../../server/model/installed/producers';
import { gravest, type Cure } from '../../../server/model/links/builds/standing';
import type { Linked, LinkRequest } from '../../engine/link-messages';
import { describeLink, describeLinkState } from '../../engine/summaries';
import type { Editor } from '../../language-server';
import { plainText } from '../../plain-text';
import { projectsFor, type ProjectArgument } from '../choose-project';
import { announce, requireTrust, runEngineTask } from '../engine-task';
import { askCorrection } from './ask-correction';
import { printBuildEvent, showBuildTerminal } from './build-terminal';

export const BUILD = 'Build and Watch';
const CHANGE_RECIPE = 'Change How It Is Built';

interface LinkArgument extends ProjectArgument {
  /** From a quick fix. */
  key?: string;
  row?: { link?: { key: string } };
}

export async function makeLinks(
  editor: Editor,
  root: string,
  name: string,
  request: LinkRequest,
  didLink?: () => void,
): Promise<void> {
  const { builds, wanted } = request;
  if (!requireTrust()) return;
  if (builds) showBuildTerminal(root);
  const remedies = {
    EBUILD: { title: CHANGE_RECIPE, run: () => correctAndLink(editor, root, name, request, didLink) },
    ENOTCOMPILED: {
      title: BUILD,
      run: () => makeLinks(editor, root, name, { ...request, producer: 'scripts' }, didLink),
    },
  };
  const links = await runEngineTask(
    editor,
    `${wanted.length > 0 ? 'Linking' : 'Building'} ${name}`,
    { operation: 'link', root, params: { ...request, watches: builds } },
    builds ? { remedies, onBuildEvent: (event) => printBuildEvent(root, event) } : {},
  );
  if (!links) return;
  // "Linked" is said only of what can be loaded. The watcher is about to catch up with a save during the build.
  const faulty = gravest(links.filter(({ reason, state }) => reason && !(builds && state === 'behind')));
  if (faulty) return void offerCure(root, faulty);
  announce(editor, `Linked ${links.map((link) => describeLink(link, '→')).join(', ')}.`);
  didLink?.();
}

export async function changeRecipe(editor: Editor, argument?: LinkArgument): Promise<void> {
  const link = requireTrust() && (await chooseLink(editor, argument, 'Change the build of', () => true));
  if (link) await correctAndLink(editor, link.root, link.key, { wanted: [], keys: [link.key], builds: true });
}

async function correctAndLink(
  editor: Editor,
  root: string,
  name: string,
  request: LinkRequest,
  didLink?: () => void,
): Promise<void> {
  const correction = await askCorrection(editor, root, name, request);
  if (correction) {
    await makeLinks(editor, root, name, { ...request, correction, producer: 'scripts' }, didLink);
  }
}

async function offerCure(root: string, link: Linked[number]): Promise<void> {
  const cures = curesOf(root, link);
  const title = await window.showWarningMessage(
    plainText(link.reason ?? ''),
    ...cures.map((cure) => cure.title),
  );
  const cure = cures.find((each) => each.title === title);
  if (cure) await commands.executeCommand(cure.command, cure.argument);
}

export async function startBuild(editor: Editor, argument?: LinkArgument): Promise<void> {
  const link = await chooseLink(editor, argument, 'Build', ({ hasBuild }) => hasBuild);
  if (link) await makeLinks(editor, link.root, link.key, { wanted: [], keys: [link.key], builds: true });
}

export async function stopBuild(editor: Editor, argument?: LinkArgument): Promise<void> {
  const link = await chooseLink(
    editor,
    argument,
    'Stop building',
    ({ producer, isStopped }) => !!producer && !isStopped,
  );
  if (!link) return;
  const { root, key } = link;
  const result = await runEngineTask(editor, `Stopping the builds of ${key}`, {
    operation: 'stopBuilds',
    root,
    params: { key },
  });
  if (result === undefined) return;
  const message = `${key} is no longer built after each edit.`;
  printBuildEvent(root, { kind: 'progress', message });
  announce(editor, message);
}

export async function showBuildOutput(editor: Editor, argument?: LinkArgument): Promise<void> {
  const link = await chooseLink(
    editor,
    argument,
    'Show the output of',
    ({ producer, lines }) => !!(producer ?? lines),
  );
  if (link) showBuildTerminal(link.root, link.lines);
}

/** For a click on the status bar: each link's state, with what cures it, and Unlink. */
export async function showLinks(editor: Editor): Promise<void> {
  const items = (await editor.server.projects()).flatMap(({ root, links }) =>
    links.flatMap((link) => {
      const unlink = { title: 'Unlink', command: FIX_COMMANDS.unlink, argument: { root, key: link.key } };
      const cures = curesOf(root, link).filter(({ command }) => command !== unlink.command);
      return [...cures, unlink].map((cure, index) => ({
        label: cure.title,
        description: plainText(describeLinkState(link, '→')),
        detail: index === 0 && link.reason ? plainText(link.reason) : undefined,
        cure,
      }));
    }),
  );
  const picked = await window.showQuickPick(items, { title: 'Development links', matchOnDescription: true });
  if (picked) await commands.executeCommand(picked.cure.command, picked.cure.argument);
}

function curesOf(
  root: string,
  { key, cure, lines, place, producer }: Linked[number],
): { title: string; command: string; argument: object }[] {
  const cures: Record<Cure, [title: string, command: string]> = {
    build: [BUILD, FIX_COMMANDS.buildLink],
    copy: ['Update the Copy', FIX_COMMANDS.restoreLinks],
    sync: ['Use a Synced Link', FIX_COMMANDS.syncLink],
    restore: ['Restore', FIX_COMMANDS.restoreLinks],
    unlink: ['Unlink', FIX_COMMANDS.unlink],
  };
  const hasLog = lines && !isStaged(producer);
  const offered = [
    ...(place ? [['Show Problems', 'workbench.actions.view.problems'] as const] : []),
    ...(hasLog ? [['Show Build Output', 'lockstep.showBuildOutput'] as const] : []),
    ...(cure ? [cures[cure]] : []),
    ...(hasLog ? [[CHANGE_RECIPE, 'lockstep.changeRecipe'] as const] : []),
  ];
  return offered.map(([title, command]) => ({ title, command, argument: { root, key } }));
}

async function chooseLink(
  editor: Editor,
  argument: LinkArgument | undefined,
  title: string,
  suits: (link: LinkSummary) => boolean,
): Promise<(LinkSummary & { root: string }) | undefined> {
  const key = argument?.key ?? argument?.row?.link?.key;
  const links = (await projectsFor(editor, argument)).flatMap(({ root, links }) =>
    links
      .filter((link) => (key === undefined ? suits(link) : link.key === key))
      .map((link) => ({ ...link, root })),
  );
  if (links.length === 0) void window.showInformationMessage(`There is no link to ${title.toLowerCase()}.`);
  if (links.length < 2) return links[0];
  const items = links.map((link) => ({
    label: plainText(link.key),
    description: plainText(link.path),
    link,
  }));
  return (await window.showQuickPick(items, { title }))?.link;
}
