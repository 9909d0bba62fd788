// The quick fixes of the link findings.
import path from 'node:path';
import type { LinkFixArgument } from '../../../server/lsp/protocol';
import type { Editor } from '../../language-server';
import { announce, runEngineTask } from '../engine-task';
import { runLink } from './link';
import { runUnlink } from './unlink';

export async function installThere(editor: Editor, { root, folder }: LinkFixArgument): Promise<void> {
  if (!folder) return;
  const name = path.basename(folder);
  const request = { operation: 'installThere', root, params: { folder } } as const;
  const result = await runEngineTask(editor, `Installing in ${name}`, request);
  if (result !== undefined) announce(editor, `Installed the dependencies of ${name}.`);
}

export async function syncLink(editor: Editor, { root, key }: LinkFixArgument): Promise<void> {
  const project = (await editor.server.projects()).find((each) => each.root === root);
  const link = project?.links.find((each) => each.key === key);
  if (link) await runLink(editor, { root, folder: link.folder, selector: key, isSynced: true });
}

export async function unlinkAsFix(editor: Editor, { root, key }: LinkFixArgument): Promise<void> {
  if (key) await runUnlink(editor, root, key);
}
