import { window } from 'vscode';
import type { Editor } from '../../language-server';
import { plainText } from '../../plain-text';
import { projectsFor, type ProjectArgument } from '../choose-project';
import { announce, runEngineTask } from '../engine-task';

interface UnlinkArgument extends ProjectArgument {
  row?: { link?: { key: string }; brokenLink?: { key: string } };
  /** Asks even when there is only one link. */
  alwaysAsk?: boolean;
}

export async function unlink(editor: Editor, argument?: UnlinkArgument): Promise<void> {
  const projects = await projectsFor(editor, argument);
  const clicked = (argument?.row?.link ?? argument?.row?.brokenLink)?.key;
  const items = projects.flatMap(({ root, name, links }) =>
    links
      .filter(({ key }) => clicked === undefined || key === clicked)
      .map(({ key, path, state }) => ({
        label: plainText(key),
        description: plainText(`→ ${path}${state === 'broken' ? ' (broken)' : ''}`),
        detail: projects.length > 1 ? plainText(`in ${name}`) : undefined,
        root,
        key,
      })),
  );
  if (items.length === 0) {
    if (projects.length > 0) void window.showInformationMessage('There are no development links.');
    return;
  }

  const isObvious = items.length === 1 && !argument?.alwaysAsk;
  const picked = isObvious
    ? items[0]
    : await window.showQuickPick(items, { title: 'Unlink', placeHolder: 'Choose the link to undo' });
  if (picked) await runUnlink(editor, picked.root, picked.key);
}

export async function runUnlink(editor: Editor, root: string, key: string): Promise<void> {
  const removed = await runEngineTask(editor, `Unlinking ${key}`, {
    operation: 'unlink',
    root,
    params: { targets: [key] },
  });
  if (removed) announce(editor, `Unlinked ${key}.`);
}
