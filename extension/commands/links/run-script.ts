import path from 'node:path';
import { ShellExecution, tasks } from 'vscode';
import type { ScriptArgument } from '../../../server/lsp/protocol';
import type { Editor } from '../../language-server';
import { requireTrust } from '../engine-task';
import { newTask } from '../task';

export async function runScript(_editor: Editor, { folder, manager, script }: ScriptArgument): Promise<void> {
  if (!requireTrust()) return;
  const name = `${script} ${path.basename(folder)}`;
  const execution = new ShellExecution(manager, ['run', script], { cwd: folder });
  const task = newTask(folder, script, name, execution);
  task.isBackground = script !== 'build';
  await tasks.executeTask(task);
}
