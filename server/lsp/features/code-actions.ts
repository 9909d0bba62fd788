import {
  CodeActionKind,
  type CodeAction,
  type CodeActionParams,
  type Position,
  type Range,
  type WorkspaceEdit,
} from 'vscode-languageserver';
import { isAnythingInstalled } from '../../model/installed/installed-tree';
import type { Project } from '../../model/project/project';
import { withoutOverlaps, type TextEdit } from '../../model/text/json-edit';
import { safeEdits } from '../../rules/check';
import type { Finding, Fix } from '../../rules/rule';
import { turnOffFixes } from '../../rules/settings';
import {
  FIX_COMMANDS,
  type ChooseFolderArgument,
  type InstallArgument,
  type LinkFixArgument,
  type MakeLinkArgument,
  type UpdateArgument,
} from '../protocol';
import { rangeOf, type Workspace } from '../workspace';
import type { Diagnostics } from './diagnostics';

export const FIX_ALL = `${CodeActionKind.SourceFixAll}.lockstep`;

export function codeActions(
  workspace: Workspace,
  diagnostics: Diagnostics,
  params: CodeActionParams,
): CodeAction[] {
  const { textDocument, range, context } = params;
  const { project, findings } = diagnostics.findingsIn(textDocument.uri);
  if (!project) return [];
  const isWanted = (kind: string): boolean =>
    context.only?.some((only) => `${kind}.`.startsWith(`${only}.`)) ?? kind === CodeActionKind.QuickFix;
  const selected = isWanted(CodeActionKind.QuickFix)
    ? findings.filter(({ place }) => overlaps(workspace.locationOf(place).range, range))
    : [];

  const actions = new Map<string, CodeAction>();
  const offer = (finding: Finding, fix: Fix, isPreferred: boolean): void => {
    const effect = effectOf(workspace, project, fix);
    // One install serves all the findings in a selection.
    const key = JSON.stringify(effect);
    const action = actions.get(key) ?? {
      title: fix.title,
      kind: CodeActionKind.QuickFix,
      isPreferred,
      diagnostics: [],
      ...effect,
    };
    action.diagnostics?.push(diagnostics.toDiagnostic(finding));
    actions.set(key, action);
  };
  for (const finding of selected) finding.fixes?.().forEach((fix, index) => offer(finding, fix, index === 0));

  // Fix-all can run on save, so it keeps to the file being saved.
  const file = workspace.pathOf(textDocument.uri);
  const isFixAllOffered = isWanted(FIX_ALL) || safeEdits(selected).length > 0;
  const edits = isFixAllOffered ? safeEdits(findings).filter((edit) => edit.file.path === file) : [];
  const fixAll = {
    title: 'Apply all safe Lockstep fixes in this file',
    edit: toWorkspaceEdit(workspace, edits),
  };
  if (isWanted(FIX_ALL) && edits.length > 0) actions.set(FIX_ALL, { ...fixAll, kind: FIX_ALL });
  else if (edits.length > 1) actions.set(FIX_ALL, { ...fixAll, kind: CodeActionKind.QuickFix });

  for (const finding of selected) {
    for (const fix of turnOffFixes(project, finding.code)) offer(finding, fix, false);
  }
  return [...actions.values()];
}

function effectOf(workspace: Workspace, project: Project, fix: Fix): Pick<CodeAction, 'edit' | 'command'> {
  const { root } = project;
  const run = <Argument>(command: string, argument: Argument): Pick<CodeAction, 'command'> => ({
    command: { title: fix.title, command, arguments: [argument] },
  });
  switch (fix.kind) {
    case 'edit':
      return { edit: toWorkspaceEdit(workspace, fix.edits) };
    case 'create-file': {
      const uri = workspace.uriOf(fix.path);
      const start = { line: 0, character: 0 };
      const edits = [{ range: { start, end: start }, newText: fix.text }];
      const documentChanges = [
        { kind: 'create' as const, uri, options: { ignoreIfExists: true } },
        { textDocument: { uri, version: null }, edits },
      ];
      return { edit: { documentChanges } };
    }
    case 'delete-file':
      return { edit: { documentChanges: [{ kind: 'delete', uri: workspace.uriOf(fix.path) }] } };
    case 'install':
      return run<InstallArgument>(FIX_COMMANDS.install, {
        root,
        lockOnly: fix.forLock && !isAnythingInstalled(project),
      });
    case 'install-there':
      return run<LinkFixArgument>(FIX_COMMANDS.installThere, { root, folder: fix.folder });
    case 'update-around':
      return run<UpdateArgument>(FIX_COMMANDS.update, { root, name: fix.name, goal: 'current' });
    case 'restore-links':
      return run<LinkFixArgument>(FIX_COMMANDS.restoreLinks, { root });
    case 'unlink':
      return run<LinkFixArgument>(FIX_COMMANDS.unlink, { root, key: fix.key });
    case 'sync-link':
      return run<LinkFixArgument>(FIX_COMMANDS.syncLink, { root, key: fix.key });
    case 'build-link':
      return run<LinkFixArgument>(FIX_COMMANDS.buildLink, { root, key: fix.key });
    case 'choose-folder':
      return run<ChooseFolderArgument>(FIX_COMMANDS.chooseFolder, {
        location: workspace.locationOf(fix.place),
        from: fix.from,
      });
    case 'make-link':
      return run<MakeLinkArgument>(FIX_COMMANDS.makeLink, {
        root,
        name: fix.name,
        folder: fix.folder,
        workspace: fix.workspace,
      });
  }
}

function toWorkspaceEdit(workspace: Workspace, edits: TextEdit[]): WorkspaceEdit {
  const changes: WorkspaceEdit['changes'] = {};
  for (const edit of withoutOverlaps(edits)) {
    (changes[workspace.uriOf(edit.file.path)] ??= []).push({
      range: rangeOf(edit.file, edit),
      newText: edit.newText,
    });
  }
  return { changes };
}

function overlaps(one: Range, other: Range): boolean {
  const isBefore = (a: Position, b: Position): boolean => (a.line - b.line || a.character - b.character) < 0;
  return !isBefore(one.end, other.start) && !isBefore(other.end, one.start);
}
