// After a pull or a branch switch that leaves node_modules behind the lock: one offer to install.
import { window, workspace, type Disposable } from 'vscode';
import type { Editor } from '../../language-server';
import { plainText } from '../../plain-text';
import { runInstall } from './install';

export function offerInstallAfterPull(editor: Editor): Disposable {
  const { server } = editor;
  const lockStamps = new Map<string, string>();
  /** The roots that have had their offer, and have not caught up since. */
  const offered = new Set<string>();

  const offer = async (root: string, name: string): Promise<void> => {
    const message = plainText(`The lockfile of ${name} has changed, and node_modules is behind it.`);
    if (await window.showInformationMessage(message, 'Install')) await runInstall(editor, root);
  };
  const look = async (): Promise<void> => {
    for (const { root, name, lockStamp } of await server.projects()) {
      const hasChanged = (lockStamps.get(root) ?? lockStamp) !== lockStamp;
      lockStamps.set(root, lockStamp);
      if (!hasChanged && !offered.has(root)) continue;
      if (!(await server.ask('lockstep/isBehindLock', { root }))) offered.delete(root);
      else if (
        !offered.has(root) &&
        workspace.isTrusted &&
        workspace.getConfiguration('lockstep').get('offerToInstall')
      ) {
        offered.add(root);
        void offer(root, name);
      }
    }
  };
  return server.onDiskChanged(() => look().catch(() => undefined));
}
