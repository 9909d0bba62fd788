import { Task, TaskScope, type CustomExecution, type ShellExecution } from 'vscode';

/** VS Code takes two tasks with the same folder and script for one. */
export function newTask(
  folder: string,
  script: string,
  name: string,
  execution: ShellExecution | CustomExecution,
): Task {
  return new Task({ type: 'lockstep', folder, script }, TaskScope.Workspace, name, 'Lockstep', execution, []);
}
