import { window, workspace } from 'vscode';
import type { MemberSummary, ProjectSummary } from '../../server/lsp/protocol';
import type { Editor } from '../language-server';
import { plainText } from '../plain-text';
import type { TreeNode } from '../views/tree-node';

/**
 * What a command may be given: a row of the tree, or the same from a keybinding or another extension.
 * The Command Palette gives nothing, and so does a click on a row that is being refreshed.
 */
export interface ProjectArgument {
  root?: string;
}

/** The project that was named, or else all. Tells the user when there is none. */
export async function projectsFor(
  { server }: Editor,
  argument: ProjectArgument | undefined,
): Promise<ProjectSummary[]> {
  const all = await server.projects();
  const named = all.filter(({ root }) => root === argument?.root);
  if (all.length === 0) void window.showInformationMessage('Open a folder that has a package.json first.');
  return named.length > 0 ? named : all;
}

export async function chooseProject(
  projects: ProjectSummary[],
  placeHolder: string,
): Promise<ProjectSummary | undefined> {
  if (projects.length <= 1) return projects[0];
  const items = projects.map((project) => ({
    label: plainText(project.name),
    description: plainText(workspace.asRelativePath(project.root)),
    project,
  }));
  return (await window.showQuickPick(items, { placeHolder, matchOnDescription: true }))?.project;
}

export interface ChosenMember extends MemberSummary {
  root: string;
}

/** The root or workspace that was clicked, or else one that the user picks. */
export async function chooseMember(
  editor: Editor,
  clicked: TreeNode | undefined,
  placeHolder: string,
): Promise<ChosenMember | undefined> {
  const all = (await projectsFor(editor, clicked)).flatMap(({ root, members }) =>
    members.map((member) => ({ ...member, root })),
  );
  const location =
    clicked?.kind === 'project' ? '' : clicked?.kind === 'dependency' ? clicked.row.location : undefined;
  const named = all.find((member) => member.location === location);
  if (named || all.length <= 1) return named ?? all[0];
  const items = all.map((member) => ({
    label: plainText(member.name),
    description: plainText(workspace.asRelativePath(member.folder)),
    member,
  }));
  return (await window.showQuickPick(items, { placeHolder, matchOnDescription: true }))?.member;
}
