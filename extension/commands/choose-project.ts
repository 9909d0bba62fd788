import { window, workspace } from 'vscode';
import type { ProjectSummary } from '../../server/lsp/protocol';
import type { Editor } from '../language-server';
import { plainText } from '../plain-text';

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
