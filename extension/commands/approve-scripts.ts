import { window } from 'vscode';
import type { Editor } from '../language-server';
import { plainText } from '../plain-text';
import { chooseProject, projectsFor, type ProjectArgument } from './choose-project';
import { announce, requireTrust, runEngineTask } from './engine-task';

const CONSEQUENCE = 'Approving runs them and lists them under allowScripts in package.json.';

export async function approveScripts(editor: Editor, argument?: ProjectArgument): Promise<void> {
  const projects = requireTrust() ? await projectsFor(editor, argument) : [];
  const holding = projects.filter(({ heldScripts }) => heldScripts.length > 0);
  if (projects.length > 0 && holding.length === 0) {
    void window.showInformationMessage('No install scripts are being held.');
  }
  const project = await chooseProject(holding, 'Approve scripts in which project?');
  if (project) await chooseAndApprove(editor, project.root, project.heldScripts);
}

export async function offerApproval(editor: Editor, root: string, names: string[]): Promise<void> {
  const message = plainText(`The install scripts of ${names.join(', ')} were held. ${CONSEQUENCE}`);
  const choice = await window.showWarningMessage(
    message,
    'Approve and Run',
    ...(names.length > 1 ? ['Choose…'] : []),
  );
  if (choice) await (choice === 'Choose…' ? chooseAndApprove : approve)(editor, root, names);
}

async function chooseAndApprove(editor: Editor, root: string, names: string[]): Promise<void> {
  const picked = await window.showQuickPick(
    names.map((name) => ({ label: plainText(name), name })),
    { title: 'Approve install scripts', placeHolder: CONSEQUENCE, canPickMany: true },
  );
  if (picked?.length) {
    await approve(
      editor,
      root,
      picked.map(({ name }) => name),
    );
  }
}

async function approve(editor: Editor, root: string, names: string[]): Promise<void> {
  const list = names.join(', ');
  const approved = await runEngineTask(editor, `Building ${list}`, {
    operation: 'approveScripts',
    root,
    params: { names },
  });
  if (approved) announce(editor, `Ran the install scripts of ${list}.`);
}
