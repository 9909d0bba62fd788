import path from 'node:path';
import { QuickPickItemKind, ThemeIcon, Uri, window, type QuickPickItem } from 'vscode';
import type { MakeLinkArgument, ProjectSummary } from '../../server/lsp/protocol';
import type { Editor } from '../language-server';
import { plainText } from '../plain-text';
import { chooseProject, projectsFor, type ProjectArgument } from './choose-project';
import { announce, requireTrust, runEngineTask } from './engine-task';
import { runInstall } from './install';

interface Choice {
  root: string;
  folder: string;
}

interface RowArgument extends ProjectArgument {
  row?: { name: string; aliasOf?: string };
}

/** Given a project and a folder, it asks nothing. The title bar passes along the focused row, which is no request. */
export async function link(editor: Editor, argument?: Partial<Choice> | null): Promise<void> {
  const { root, folder } = argument ?? {};
  if (requireTrust()) await runLink(editor, root && folder ? { root, folder } : await chooseLink(editor));
}

/** Offers only the folders that suit the row that was clicked. */
export async function linkOnRow(editor: Editor, argument?: RowArgument): Promise<void> {
  if (requireTrust()) await runLink(editor, await chooseLink(editor, argument));
}

/** The quick fix that turns a local dependency into a development link. */
export async function makeLink(
  editor: Editor,
  { root, name, folder, workspace }: MakeLinkArgument,
): Promise<void> {
  const isInstalled = await runInstall(editor, root, {
    add: [`${name}@latest`],
    workspaces: workspace ? [workspace] : [],
  });
  if (isInstalled) await runLink(editor, { root, folder });
}

async function runLink(editor: Editor, choice: Choice | undefined): Promise<void> {
  if (!choice) return;
  const { root, folder } = choice;
  const linked = await runEngineTask(editor, `Linking ${path.basename(folder)}`, {
    operation: 'link',
    root,
    params: { folder },
  });
  if (linked) announce(editor, `Linked ${linked.name} → ${linked.path}.`);
}

async function chooseLink(editor: Editor, argument?: RowArgument): Promise<Choice | undefined> {
  const projects = await projectsFor(editor, argument);
  if (projects.length === 0) return undefined;
  const onlyName = argument?.row?.aliasOf ?? argument?.row?.name;

  const items: (QuickPickItem & { choice?: Choice })[] = [];
  for (const { root, name: projectName } of projects) {
    const candidates = await editor.server.ask('lockstep/linkCandidates', { root });
    for (const { name, version, folder, path: relative } of candidates) {
      if (onlyName !== undefined && name !== onlyName) continue;
      items.push({
        label: plainText(name),
        description: plainText([version, relative].filter(Boolean).join('  ')),
        detail: projects.length > 1 ? plainText(`into ${projectName}`) : undefined,
        iconPath: new ThemeIcon('package'),
        choice: { root, folder },
      });
    }
  }
  const placeHolder =
    items.length > 0
      ? 'Choose the folder to load a package from'
      : `No nearby folder holds ${onlyName ?? 'a package that is used here'}`;
  items.push(
    { label: '', kind: QuickPickItemKind.Separator },
    { label: 'Browse…', iconPath: new ThemeIcon('folder-opened'), alwaysShow: true },
  );

  const picked = await window.showQuickPick(items, {
    title: 'Link local package',
    placeHolder,
    matchOnDescription: true,
  });
  return picked && (picked.choice ?? browse(projects));
}

async function browse(projects: ProjectSummary[]): Promise<Choice | undefined> {
  const project = await chooseProject(projects, 'Link into which project?');
  const folder = project && (await askForPackageFolder(project.root, 'Link'));
  return project && folder ? { root: project.root, folder } : undefined;
}

export async function askForPackageFolder(beside: string, openLabel: string): Promise<string | undefined> {
  const picked = await window.showOpenDialog({
    title: "Choose the package's folder",
    openLabel,
    defaultUri: Uri.file(path.dirname(beside)),
    canSelectFiles: false,
    canSelectFolders: true,
  });
  return picked?.[0]?.fsPath;
}
