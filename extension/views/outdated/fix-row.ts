// For a row that an install cannot fix: opens its declaration, and applies the quick fix that the row offers.
import { CodeActionKind, commands, window, workspace, type CodeAction } from 'vscode';
import type { LanguageServer } from '../../language-server';
import type { ProjectRow } from './rows';

export async function fixRow(server: LanguageServer, { root, candidate }: ProjectRow): Promise<void> {
  const { obstacle, location, name } = candidate;
  const place = obstacle?.location ?? (await server.ask('lockstep/declaration', { root, location, name }));
  if (!place) return;
  const { uri, range } = await server.asLocation(place);
  const { document } = await window.showTextDocument(uri, { selection: range });
  const wasDirty = document.isDirty;

  const offered = await commands.executeCommand<CodeAction[]>(
    'vscode.executeCodeActionProvider',
    uri,
    range,
    CodeActionKind.QuickFix.value,
  );
  const { edit, command } = offered.find(({ title }) => title === obstacle?.fix) ?? {};
  if (edit) await workspace.applyEdit(edit);
  if (command) await commands.executeCommand(command.command, ...((command.arguments ?? []) as unknown[]));
  // The panel reads the disk. Somebody's own unsaved edits are theirs to save.
  if (!wasDirty && document.isDirty) await document.save();
}
