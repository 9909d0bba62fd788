// An error, with a button for the next step.
import path from 'node:path';
import { commands, Uri, window } from 'vscode';
import { CANCELLED, EngineError } from '../engine/messages';
import type { Editor } from '../language-server';
import { plainText } from '../plain-text';
import { runManager } from './packages/run-manager';

const MAY_PASS = /^E(ENGINE|CONN|NOTFOUND|AI_AGAIN|\w*TIME|\w*UNREACH|40[13]|429|5\d\d)|^FETCH_ERROR/;

/** A way past one failure. Without a title it needs no consent, and takes the place of the message. */
interface Remedy {
  title?: string;
  run(): unknown;
}

export interface Remedies {
  retry?: () => unknown;
  /** By the failure's code. */
  remedies?: Record<string, Remedy>;
}

/** A cancel is no failure. `retry` is offered when trying again may help. */
export async function showFailure(
  editor: Editor,
  root: string,
  error: unknown,
  { retry, remedies = {} }: Remedies = {},
): Promise<void> {
  if (!(error instanceof EngineError)) throw error;
  const { log } = editor;
  const { code, message, file, instead } = error;
  log.error(message);
  if (code === CANCELLED.code) return;

  const remedy = remedies[code];
  if (remedy && !remedy.title) return void (await remedy.run());

  const steps = new Map<string, () => unknown>();
  if (remedy?.title) steps.set(remedy.title, () => remedy.run());
  if (instead) steps.set('Run in Terminal', () => runManager(editor, instead));
  if (file) steps.set(`Open ${path.basename(file)}`, () => window.showTextDocument(Uri.file(file)));
  if (/^E(OUTOFSTEP|NOLOCK|NOTINSTALLED)$/.test(code)) {
    steps.set('Install', () => commands.executeCommand('lockstep.install', { root }));
  }
  if (code === 'EBUNDLEDLINK') {
    steps.set('Unlink…', () => commands.executeCommand('lockstep.unlink', { root, alwaysAsk: true }));
  }
  if (retry && MAY_PASS.test(code)) steps.set('Try Again', retry);
  if (!file) steps.set('Show Log', () => log.show());

  const [headline = message] = message.split('\n');
  const choice = await window.showErrorMessage(plainText(headline), ...steps.keys());
  await steps.get(choice ?? '')?.();
}
