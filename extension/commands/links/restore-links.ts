// Brings back the links that npm has wiped: when asked, and by itself once npm has finished.
import path from 'node:path';
import { Disposable, window, workspace } from 'vscode';
import type { Editor } from '../../language-server';
import { plainText } from '../../plain-text';
import { projectsFor, type ProjectArgument } from '../choose-project';
import { announce, runEngineTask } from '../engine-task';
import { runEngineForUser } from '../run-engine';
import { showFailure } from '../show-failure';
import { runUnlink } from './unlink';

export async function restoreLinks(editor: Editor, argument?: ProjectArgument): Promise<void> {
  const keys: string[] = [];
  for (const { root, links } of await projectsFor(editor, argument)) {
    if (links.length === 0) continue;
    const title = `Restoring the links of ${path.basename(root)}`;
    const restored = await runEngineTask(editor, title, { operation: 'restoreLinks', root, params: {} });
    if (!restored) return;
    keys.push(...restored.map(({ key }) => key));
  }
  announce(editor, keys.length > 0 ? `Restored ${keys.join(', ')}.` : 'No link needed restoring.');
}

export function restoreLinksAfterNpm(editor: Editor): Disposable {
  const { server, log } = editor;
  const closing = new AbortController();
  /** By root: the run of npm that was dealt with last, so that a failure is not tried again and again. */
  const handled = new Map<string, string>();
  const busy = new Set<string>();

  const restore = async (root: string): Promise<void> => {
    try {
      const restored = await runEngineForUser(
        editor,
        { operation: 'restoreLinks', root, params: { isUnasked: true } },
        { signal: closing.signal, onEvent: (event) => event.kind === 'warning' && log.warn(event.message) },
      );
      if (restored.length > 0) {
        void tellOfRestored(
          editor,
          root,
          restored.map(({ key }) => key),
        );
      }
    } catch (error) {
      void showFailure(editor, root, error);
    }
  };
  const look = async (): Promise<void> => {
    if (!workspace.isTrusted || !workspace.getConfiguration('lockstep').get('restoreLinksAfterNpm')) return;
    for (const { root, wipedBy, problem } of await server.projects().catch(() => [])) {
      if (!wipedBy || problem || busy.has(root) || handled.get(root) === wipedBy) continue;
      handled.set(root, wipedBy);
      busy.add(root);
      void restore(root).finally(() => {
        busy.delete(root);
        server.lookAgain();
      });
    }
  };
  return Disposable.from(server.onDiskChanged(look), workspace.onDidGrantWorkspaceTrust(look), {
    dispose: () => closing.abort(),
  });
}

export async function tellOfRestored(editor: Editor, root: string, keys: string[]): Promise<void> {
  const subject = keys.length === 1 ? 'link' : 'links';
  const message = `Restored the ${subject} to ${keys.join(', ')} in ${path.basename(root)}, which had been wiped.`;
  editor.log.info(message);
  if (!(await window.showInformationMessage(plainText(message), 'Unlink Instead'))) return;
  for (const key of keys) await runUnlink(editor, root, key);
}
