// Shows what has been edited in an installed package. The store's files are shown read-only, through a scheme of ours.
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { commands, Uri, window, workspace, type Disposable } from 'vscode';
import { nameAndVersion } from '../../server/model/package';
import type { Editor } from '../language-server';
import { plainText } from '../plain-text';
import { isComparable, type TreeNode } from '../views/tree-node';
import { choosePackage } from './choose-package';
import { requireTrust, runEngineTask } from './engine-task';

const SCHEME = 'lockstep-pristine';

export function providePristineFiles(): Disposable {
  return workspace.registerTextDocumentContentProvider(SCHEME, {
    // A file that one side lacks is shown as empty.
    provideTextDocumentContent: (uri) =>
      readFile(uri.with({ scheme: 'file' }).fsPath, 'utf8').catch(() => ''),
  });
}

export async function compare(editor: Editor, clicked?: TreeNode): Promise<void> {
  const node =
    requireTrust() && (await choosePackage(editor, clicked, 'Compare with the pristine copy', isComparable));
  if (!node) return;
  const { root, row } = node;
  const id = nameAndVersion(row);
  const request = {
    operation: 'compareWithPristine',
    root,
    params: { location: row.location ?? '' },
  } as const;
  const comparison = await runEngineTask(editor, `Comparing ${id}`, request);
  if (!comparison) return;
  const items = comparison.files.map(({ file, change }) => ({
    label: plainText(file),
    description: change,
    file,
  }));
  if (items.length === 0) {
    return void window.showInformationMessage(plainText(`${id} has not been edited since it was installed.`));
  }

  const picked =
    items.length === 1
      ? items[0]
      : await window.showQuickPick(items, { title: plainText(`Edited in ${id}`) });
  if (!picked) return;
  const [before, after] = [comparison.pristine, comparison.installed].map((folder) =>
    Uri.file(path.join(folder, picked.file)),
  );
  await commands.executeCommand(
    'vscode.diff',
    before?.with({ scheme: SCHEME }),
    picked.description === 'deleted' ? after?.with({ scheme: SCHEME }) : after,
    plainText(`${row.name}/${picked.file} (pristine ↔ installed)`),
  );
}
