// A linked package that builds its output shows no edit until it has been built again, so we offer to keep it building.
import path from 'node:path';
import {
  ShellExecution,
  Task,
  tasks,
  TaskScope,
  window,
  workspace,
  type Disposable,
  type Memento,
} from 'vscode';
import type { ScriptArgument } from '../../../server/lsp/protocol';
import type { Editor } from '../../language-server';
import { plainText } from '../../plain-text';
import { requireTrust } from '../engine-task';

const OFFERED = 'offeredWatchScripts';

/** Once for each linked folder in this workspace, whatever the answer. */
export function offerWatchScripts(editor: Editor, memory: Memento): Disposable {
  const offer = async (name: string, watchScript: ScriptArgument): Promise<void> => {
    const { manager, script } = watchScript;
    const message = `${name} is built from its source, so your edits show only after a build. Keep "${manager} run ${script}" running there?`;
    if (await window.showInformationMessage(plainText(message), 'Start Task')) {
      await runScript(editor, watchScript);
    }
  };
  const look = async (): Promise<void> => {
    const projects = workspace.isTrusted ? await editor.server.projects() : [];
    for (const { name, status, watchScript } of projects.flatMap(({ links }) => links)) {
      const offered = memory.get<string[]>(OFFERED, []);
      if (!watchScript || status !== 'active' || offered.includes(watchScript.folder)) continue;
      void memory.update(OFFERED, [...offered, watchScript.folder]);
      void offer(name, watchScript);
    }
  };
  return editor.server.onDiskChanged(() => look().catch(() => undefined));
}

export async function runScript(_editor: Editor, { folder, manager, script }: ScriptArgument): Promise<void> {
  if (!requireTrust()) return;
  const name = `${script} ${path.basename(folder)}`;
  const execution = new ShellExecution(manager, ['run', script], { cwd: folder });
  const task = new Task(
    { type: 'lockstep', folder, script },
    TaskScope.Workspace,
    name,
    'Lockstep',
    execution,
    [],
  );
  task.isBackground = script !== 'build';
  await tasks.executeTask(task);
}
