// Runs a watching engine for each project that has synced links, for as long as it has them.
import { Disposable, window, workspace } from 'vscode';
import { runEngine } from '../engine/client';
import type { EngineEvent } from '../engine/messages';
import { describeSync } from '../engine/summaries';
import type { Editor } from '../language-server';
import { plainText } from '../plain-text';

export function keepLinksSynced({ server, log }: Editor): Disposable {
  const watchers = new Map<string, AbortController>();
  const warned = new Set<string>();

  const onEvent = (event: EngineEvent): void => {
    if (event.kind === 'synced') log.info(describeSync(event));
    if (event.kind !== 'warning') return;
    log.warn(event.message);
    if (!warned.has(event.message)) void window.showWarningMessage(plainText(event.message));
    warned.add(event.message);
  };
  const watch = async (root: string, { signal }: AbortController): Promise<void> => {
    try {
      await runEngine({ operation: 'watchLinks', root, params: {} }, { signal, onEvent });
    } catch (error) {
      if (signal.aborted) return;
      log.error((error as Error).message);
      watchers.delete(root);
      if ((error as { code?: string }).code !== 'EENGINE') return;
      if (await window.showErrorMessage('Lockstep has stopped keeping synced links current.', 'Restart')) {
        await look();
      }
    }
  };
  const look = async (): Promise<void> => {
    const projects = workspace.isTrusted ? await server.projects().catch(() => undefined) : [];
    if (!projects) return;
    const roots = projects
      .filter(({ links }) => links.some(({ isSynced }) => isSynced))
      .map(({ root }) => root);
    for (const [root, watcher] of watchers) {
      if (!roots.includes(root) && watchers.delete(root)) watcher.abort();
    }
    for (const root of roots.filter((each) => !watchers.has(each))) {
      const watcher = new AbortController();
      watchers.set(root, watcher);
      void watch(root, watcher);
    }
  };
  return Disposable.from(server.onDiskChanged(look), workspace.onDidGrantWorkspaceTrust(look), {
    dispose: () => watchers.forEach((watcher) => watcher.abort()),
  });
}
