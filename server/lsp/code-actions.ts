import {
  CodeActionKind,
  type CodeAction,
  type CodeActionParams,
  type Position,
  type Range,
} from 'vscode-languageserver';
import { isAnythingInstalled } from '../model/installed-tree';
import type { Project } from '../model/project';
import type { Fix } from '../rules/rule';
import type { Diagnostics } from './diagnostics';
import { FIX_COMMANDS, type ChooseFolderArgument, type UpdateLockArgument } from './protocol';
import { rangeOf, type Workspace } from './workspace';

export function codeActions(
  workspace: Workspace,
  diagnostics: Diagnostics,
  params: CodeActionParams,
): CodeAction[] {
  const { project, findings } = diagnostics.findingsIn(params.textDocument.uri);
  if (!project) return [];
  const actions = new Map<string, CodeAction>();
  for (const finding of findings) {
    const diagnostic = diagnostics.toDiagnostic(finding);
    if (!overlaps(diagnostic.range, params.range)) continue;
    for (const [index, fix] of (finding.fixes?.() ?? []).entries()) {
      const effect = effectOf(workspace, project, fix);
      // One update of the lock serves all the findings in a selection.
      const key = JSON.stringify(effect);
      const action = actions.get(key) ?? {
        title: fix.title,
        kind: CodeActionKind.QuickFix,
        isPreferred: index === 0,
        ...effect,
      };
      actions.set(key, { ...action, diagnostics: [...(action.diagnostics ?? []), diagnostic] });
    }
  }
  return [...actions.values()];
}

/** What to tell the user of an editor that cannot run a fix's command. The server never changes a project. */
export function adviceFor(command: string, argument: unknown): string {
  if (command === FIX_COMMANDS.chooseFolder)
    return 'Replace the specifier with a relative path, such as file:../folder.';
  const { root, lockOnly } = (argument ?? {}) as Partial<UpdateLockArgument>;
  return `Run "lockstep install${lockOnly ? ' --package-lock-only' : ''}" in ${root ?? 'the project'}.`;
}

function effectOf(workspace: Workspace, project: Project, fix: Fix): Pick<CodeAction, 'edit' | 'command'> {
  switch (fix.kind) {
    case 'edit': {
      const { file, newText } = fix.edit;
      return {
        edit: { changes: { [workspace.uriOf(file.path)]: [{ range: rangeOf(file, fix.edit), newText }] } },
      };
    }
    case 'update-lock': {
      const argument: UpdateLockArgument = { root: project.root, lockOnly: !isAnythingInstalled(project) };
      return { command: { title: fix.title, command: FIX_COMMANDS.updateLock, arguments: [argument] } };
    }
    case 'choose-folder': {
      const argument: ChooseFolderArgument = { location: workspace.locationOf(fix.place), from: fix.from };
      return { command: { title: fix.title, command: FIX_COMMANDS.chooseFolder, arguments: [argument] } };
    }
  }
}

function overlaps(one: Range, other: Range): boolean {
  const isBefore = (a: Position, b: Position): boolean => (a.line - b.line || a.character - b.character) < 0;
  return !isBefore(one.end, other.start) && !isBefore(other.end, one.start);
}
