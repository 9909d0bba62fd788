// `link --build --watch` as a task: the builds' output goes to a terminal, and closing that ends them.
import path from 'node:path';
import { CustomExecution, EventEmitter, TaskPanelKind, tasks, window, type Pseudoterminal } from 'vscode';
import type { LinkSummary } from '../../../server/lsp/protocol';
import { isBuildActivity } from '../../../server/model/host';
import type { Linked, LinkRequest } from '../../engine/link-messages';
import type { EngineEvent } from '../../engine/messages';
import { describeLink } from '../../engine/summaries';
import type { Editor } from '../../language-server';
import { plainText } from '../../plain-text';
import { projectsFor, type ProjectArgument } from '../choose-project';
import { announce, requireTrust } from '../engine-task';
import { runEngineForUser } from '../run-engine';
import { showFailure } from '../show-failure';
import { newTask } from '../task';

interface LinkArgument extends ProjectArgument {
  /** From a quick fix. */
  key?: string;
  row?: { link?: { key: string } };
}

/** Each with the folders that it keeps built. */
const running = new Map<AbortController, string[]>();

/** `folder` names the task. */
export async function linkAndBuild(
  editor: Editor,
  root: string,
  folder: string,
  request: LinkRequest,
): Promise<void> {
  if (!requireTrust()) return;
  const execution = new CustomExecution(() => Promise.resolve(openTerminal(editor, root, [folder], request)));
  const script = `link --build --watch for ${root}: ${JSON.stringify(request)}`.replaceAll('$', '');
  const name = `build ${path.basename(folder)}`;
  const task = newTask(folder, script, name, execution);
  task.isBackground = true;
  task.presentationOptions = { panel: TaskPanelKind.Dedicated, clear: true };
  await tasks.executeTask(task);
}

export async function startBuild(editor: Editor, argument?: LinkArgument): Promise<void> {
  const link = await chooseLink(editor, argument, 'Build', ({ hasBuild }) => hasBuild);
  if (link) await linkAndBuild(editor, link.root, link.folder, { wanted: [], keys: [link.key] });
}

export async function stopBuild(editor: Editor, argument?: LinkArgument): Promise<void> {
  const link = await chooseLink(editor, argument, 'Stop building', ({ build }) => isBuildActivity(build));
  if (!link) return;
  const own = [...running].filter(([, folders]) => folders.includes(link.folder));
  for (const [build] of own) build.abort();
  if (own.length === 0) {
    void window.showInformationMessage(
      plainText(`${link.key} is being built by a command outside this window. Press Ctrl-C there.`),
    );
  }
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

function openTerminal(editor: Editor, root: string, folders: string[], request: LinkRequest): Pseudoterminal {
  const [written, closed] = [new EventEmitter<string>(), new EventEmitter<number>()];
  const build = new AbortController();
  running.set(build, folders);
  const print = (text: string): void =>
    written.fire(`${text.replace(/[^\P{Cc}\n\t]/gu, '').replaceAll('\n', '\r\n')}\r\n`);
  const onEvent = (event: EngineEvent): void => {
    if (event.kind === 'build-output') print(`[${event.label}] ${event.line}`);
    else if (event.kind === 'progress' || event.kind === 'warning') print(event.message);
    if (event.kind !== 'build-output') editor.server.lookAgain();
  };
  const options = { signal: build.signal, onEvent };

  const work = async (): Promise<number> => {
    try {
      const { links, builds } = await runEngineForUser(
        editor,
        { operation: 'link', root, params: { ...request, builds: true } },
        options,
      );
      editor.server.lookAgain();
      for (const link of links) print(link.fault ?? `Linked ${describeLink(link, '→')}`);
      reportLinked(editor, links);
      if (builds.length === 0) return 0;
      print('Building after each change. To stop, press Ctrl-C here or unlink.');
      running.set(
        build,
        builds.flatMap(({ makes, neededBy }) => [...makes, ...neededBy]),
      );
      await runEngineForUser(
        editor,
        { operation: 'watchLinks', root, params: { builds, onlyBuilds: true } },
        options,
      );
      return 0;
    } catch (error) {
      if (build.signal.aborted) return 0;
      print((error as Error).message);
      void showFailure(editor, root, error);
      return 1;
    } finally {
      running.delete(build);
      editor.server.lookAgain();
    }
  };
  return {
    onDidWrite: written.event,
    onDidClose: closed.event,
    open: () => void work().then((code) => closed.fire(code)),
    close: () => build.abort(),
    handleInput: (input) => void (input === '\x03' && build.abort()),
  };
}

/** "Linked" is said only of what can be loaded. */
export function reportLinked(editor: Editor, links: Linked['links']): void {
  const [fault] = links.flatMap((link) => link.fault ?? []);
  if (fault) void window.showWarningMessage(plainText(fault));
  else announce(editor, `Linked ${links.map((link) => describeLink(link, '→')).join(', ')}.`);
}
