// The ways into the Lock changes view, and from there into the lock.
import { posix } from 'node:path';
import { commands, Uri, window, workspace, type Disposable, type QuickPickItem } from 'vscode';
import type { Editor } from '../language-server';
import { plainText } from '../plain-text';
import type { LockEntryArgument } from '../views/lock-change-items';
import type { LockChangesView } from '../views/lock-changes';
import { chooseProject, projectsFor, type ProjectArgument } from './choose-project';
import { requireTrust } from './engine-task';

const EARLIER_SCHEME = 'lockstep-earlier';
const NEEDS_TRUST = 'Lockstep runs git only in a workspace that you trust.';
const OTHER_BRANCH = 'Compare With a Branch…';

export async function showChanges(editor: Editor, view: LockChangesView): Promise<void> {
  if (!requireTrust(NEEDS_TRUST) || (await projectsFor(editor, undefined)).length === 0) return;
  const all = await view.refresh();
  if (view.isShown) return commands.executeCommand('lockstep.changes.focus');

  const problems = all.flatMap(({ name, comparison: { problem } }) =>
    problem === undefined ? [] : all.length > 1 ? `${name}: ${problem}` : problem,
  );
  const message = [
    ...(problems.length < all.length ? ['The lockfile changes no package against HEAD.'] : []),
    ...problems,
  ];
  const buttons = problems.length < all.length ? [OTHER_BRANCH] : [];
  if (await window.showInformationMessage(plainText(message.join(' ')), ...buttons)) {
    await compareLockWith(editor, view);
  }
}

export async function compareLockWith(
  editor: Editor,
  view: LockChangesView,
  argument?: ProjectArgument & { ref?: string },
): Promise<void> {
  const projects = requireTrust(NEEDS_TRUST) ? await projectsFor(editor, argument) : [];
  const project = await chooseProject(projects, "Compare which project's lockfile?");
  if (!project) return;
  const { root } = project;
  const listed = await editor.server.ask('lockstep/refs', { root });
  if ('problem' in listed) return void window.showInformationMessage(plainText(listed.problem));
  const ref = argument?.ref ?? (await chooseRef(listed.refs));
  if (!ref) return;
  view.compareWith(root, ref);
  await showChanges(editor, view);
}

async function chooseRef(refs: string[]): Promise<string | undefined> {
  const items: (QuickPickItem & { ref?: string })[] = [
    { label: 'HEAD', description: 'the last commit', ref: 'HEAD' },
    ...refs.map((ref) => ({ label: plainText(ref), ref })),
    { label: 'Another commit…', alwaysShow: true },
  ];
  const title = 'Compare the lockfile with';
  const picked = await window.showQuickPick(items, { title, placeHolder: 'Choose a branch or a tag' });
  return (
    picked &&
    (picked.ref ?? (await window.showInputBox({ title, prompt: 'A commit, such as HEAD~3' }))?.trim())
  );
}

export async function openLockEntry({ server }: Editor, entry: LockEntryArgument): Promise<void> {
  const found = await server.ask('lockstep/lockEntry', entry);
  if (!found) return;
  const { uri, range } = await server.asLocation(found);
  const { root, ref } = entry;
  const query = JSON.stringify({ root, ref: found.commit });
  // The tab shows the last part of the path, and a branch's name may have slashes.
  const { name, ext } = posix.parse(uri.path);
  const path = `/${name} (${ref?.replaceAll('/', '-')})${ext}`;
  const shown = ref === undefined ? uri : Uri.from({ scheme: EARLIER_SCHEME, path, query });
  await window.showTextDocument(shown, { selection: range, preserveFocus: true });
}

/** A removed package has an entry only in the earlier lock, which opens read-only. */
export function provideEarlierLocks({ server }: Editor): Disposable {
  return workspace.registerTextDocumentContentProvider(EARLIER_SCHEME, {
    provideTextDocumentContent: ({ query }) =>
      workspace.isTrusted
        ? server.ask('lockstep/earlierLock', JSON.parse(query) as { root: string; ref: string })
        : NEEDS_TRUST,
  });
}
