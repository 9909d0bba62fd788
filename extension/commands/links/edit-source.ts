// "Edit its source": one question, then the clone, its build and the link.
import path from 'node:path';
import { Uri, window, workspace } from 'vscode';
import type { SourcePlan, SourceRequest } from '../../engine/source-messages';
import type { Editor } from '../../language-server';
import { plainText } from '../../plain-text';
import type { TreeNode } from '../../views/tree-node';
import { choosePackage } from '../choose-package';
import { requireTrust, runEngineTask } from '../engine-task';
import { askEngine } from '../run-engine';
import { BUILD, makeLinks } from './build-linked';
import { printBuildEvent } from './build-terminal';

/** From a hover, or from another program. */
interface NamedPackage {
  root: string;
  name: string;
  version?: string;
}

const ELSEWHERE = 'Another Folder…';

export async function editSource(editor: Editor, clicked?: TreeNode | NamedPackage): Promise<void> {
  if (!requireTrust()) return;
  const named = clicked && 'name' in clicked ? clicked : await pickPackage(editor, clicked);
  if (!named) return;
  const { root, name, version } = named;
  await linkSource(editor, root, { target: version ? `${name}@${version}` : name });
}

async function pickPackage(editor: Editor, clicked?: TreeNode): Promise<NamedPackage | undefined> {
  const node = await choosePackage(
    editor,
    clicked,
    'Edit its source',
    ({ row }) => row.kind === 'package' && !row.link,
  );
  return node && { root: node.root, name: node.row.name, version: node.row.locked ?? node.row.installed };
}

export async function linkSource(editor: Editor, root: string, params: SourceRequest): Promise<void> {
  const again = (change: Partial<SourceRequest> | undefined): unknown =>
    change && linkSource(editor, root, { ...params, ...change });
  const elsewhere = async (): Promise<unknown> => again(await askFolder(root, params));
  const remedies = {
    ECLONEFOLDER: { title: ELSEWHERE, run: elsewhere },
    ENOCOMMIT: { title: 'Name a Commit…', run: async () => again(await askRef()) },
  };
  const plan = await askEngine(editor, { operation: 'planSource', root, params }, { remedies });
  if (!plan) return;
  const name = plan.name ?? path.basename(plan.folder);
  const [compile, build] = plan.isThere
    ? ['Link from Source', BUILD]
    : ['Clone and Link from Source', `Clone, ${BUILD}`];
  const question = plainText(`Run ${name} from its source?`);
  const answer = await window.showInformationMessage(
    question,
    { modal: true, detail: describe(plan) },
    compile,
    build,
    ELSEWHERE,
  );
  if (answer === ELSEWHERE) await elsewhere();
  if (answer !== compile && answer !== build) return;

  const source = await runEngineTask(
    editor,
    `Getting the source of ${name}`,
    { operation: 'getSource', root, params },
    { remedies, retry: () => again({}), onBuildEvent: (event) => printBuildEvent(root, event) },
  );
  if (!source) return;
  for (const message of source.notices) printBuildEvent(root, { kind: 'step', message });
  const didLink = (): void => void offerFolder(source.folder, source.notices);
  await makeLinks(
    editor,
    root,
    name,
    { wanted: source.wanted, builds: true, producer: answer === compile ? 'source' : 'scripts' },
    didLink,
  );
}

/** A dialog's detail is plain text. */
function describe({ addresses: [address], folder, isThere, at }: SourcePlan): string {
  return [
    isThere
      ? `Uses the clone of ${address} in ${folder}, as it stands.`
      : `Clones ${address}, at ${at}, into ${folder}.`,
    'Linking from source takes seconds and runs none of its scripts. It gives a development build, where that can be shown to match.',
    "Building runs that clone's own install, build and watch scripts, with the package manager that it asks for. Your project's tracked files do not change.",
  ].join('\n\n');
}

async function offerFolder(folder: string, notices: string[]): Promise<void> {
  const uri = Uri.file(folder);
  const message = plainText([`The source in ${path.basename(folder)} is linked.`, ...notices].join(' '));
  const offers = workspace.getWorkspaceFolder(uri) ? [] : ['Add to This Window'];
  if (!(await window.showInformationMessage(message, ...offers))) return;
  workspace.updateWorkspaceFolders(workspace.workspaceFolders?.length ?? 0, 0, { uri });
}

async function askFolder(
  root: string,
  { target, into }: SourceRequest,
): Promise<Partial<SourceRequest> | undefined> {
  const value =
    into ??
    path.join(
      path.dirname(root),
      `${/([\w.-]+?)(\.git)?(@[^/]*|#.*)?$/.exec(target)?.[1] ?? 'clone'}-source`,
    );
  const typed = await window.showInputBox({
    prompt: 'The folder for the clone',
    value,
    ignoreFocusOut: true,
  });
  return typed?.trim() ? { into: typed.trim() } : undefined;
}

async function askRef(): Promise<Partial<SourceRequest> | undefined> {
  const typed = await window.showInputBox({ prompt: 'A branch, a tag or a commit', ignoreFocusOut: true });
  return typed?.trim() ? { ref: typed.trim() } : undefined;
}
