// "Add dependency": searches the registry as you type, and then offers versions and the section.
import { ThemeIcon, window, type QuickPickItem } from 'vscode';
import { queryKey } from '../../../server/model/answers/outdated-row';
import { runEngine } from '../../engine/client';
import type { FoundPackage } from '../../engine/update-messages';
import type { Editor } from '../../language-server';
import { plainText } from '../../plain-text';
import type { TreeNode } from '../../views/tree-node';
import { chooseMember, projectsFor } from '../choose-project';
import { requireTrust } from '../engine-task';
import { runInstall } from './install';
import { parseTypedPackages, type TypedPackages } from './typed-packages';

const SECTIONS = [
  { label: 'dependencies', description: 'needed to run', flag: '--save-prod' },
  { label: 'devDependencies', description: 'needed to build and test', flag: '--save-dev' },
  { label: 'optionalDependencies', description: 'may fail to install', flag: '--save-optional' },
  { label: 'peerDependencies', description: 'provided by whoever uses this package', flag: '--save-peer' },
];
const TYPING_PAUSE_MS = 250;
/** A path, an address, a range or a command is nothing to send to a registry. */
const SEARCHABLE = /^(@[\w.-]+\/)?\w[\w. -]+$/;

export async function add(editor: Editor, clicked?: TreeNode): Promise<void> {
  const member = requireTrust() && (await chooseMember(editor, clicked, 'Add to which package?'));
  if (!member) return;
  const { root, folder } = member;
  const title = plainText(`Add to ${member.name}`);
  const chosen = await choosePackages(root, title);
  const typed = chosen && ('name' in chosen ? await chooseVersion(editor, root, title, chosen.name) : chosen);
  if (!typed) return;
  const section =
    typed.section ??
    (await window.showQuickPick(SECTIONS, { title, placeHolder: 'Choose the section' }))?.flag;
  if (!section) return;
  // npm saves a version as its settings say, and the other managers save a range only when they are given one.
  const isNpm = (await projectsFor(editor, member))[0]?.manager === 'npm';
  const style = typed.isExact ? ['--save-exact'] : typed === chosen || isNpm ? [] : ['--save-prefix=^'];
  const npmFlags = [section, ...style];
  await runInstall(
    editor,
    root,
    { add: typed.specifiers, cwd: folder, workspaces: folder === root ? [] : [folder], npmFlags },
    'Adding to',
  );
}

type Item = QuickPickItem & { found?: FoundPackage };

/** The first item is always what was typed, so that Enter never waits for a registry, or takes a stranger's package. */
function choosePackages(root: string, title: string): Promise<TypedPackages | FoundPackage | undefined> {
  const pick = window.createQuickPick<Item>();
  Object.assign(pick, {
    title,
    placeholder: 'Names, paths or URLs, words to search for, or a pasted command',
  });
  let search: { timer: NodeJS.Timeout; cancellation: AbortController } | undefined;
  const stopSearching = (): void => {
    clearTimeout(search?.timer);
    search?.cancellation.abort();
    pick.busy = false;
  };
  pick.onDidChangeValue((text) => {
    stopSearching();
    const { specifiers, section } = parseTypedPackages(text);
    // The list is sorted by how well a label matches, so this one stays first.
    const asTyped = {
      label: plainText(text.trim()),
      description: 'add as typed',
      iconPath: new ThemeIcon('add'),
      alwaysShow: true,
    };
    pick.items = specifiers.length > 0 ? [asTyped] : [];
    if (section || !SEARCHABLE.test(text.trim())) return;
    const cancellation = new AbortController();
    const ask = async (): Promise<void> => {
      const request = { operation: 'searchRegistry', root, params: { text: text.trim() } } as const;
      const found = await runEngine(request, { signal: cancellation.signal, onEvent: () => undefined }).catch(
        () => [],
      );
      if (cancellation.signal.aborted) return;
      pick.busy = false;
      pick.items = [asTyped, ...found.map(toItem)];
      pick.activeItems = [asTyped];
    };
    pick.busy = true;
    search = { cancellation, timer: setTimeout(() => void ask(), TYPING_PAUSE_MS) };
  });
  pick.show();
  return new Promise<TypedPackages | FoundPackage | undefined>((resolve) => {
    pick.onDidAccept(() => {
      const typed = parseTypedPackages(pick.value);
      if (typed.specifiers.length > 0) resolve(pick.selectedItems[0]?.found ?? typed);
    });
    pick.onDidHide(() => resolve(undefined));
  }).finally(() => {
    stopSearching();
    pick.dispose();
  });
}

function toItem(found: FoundPackage): Item {
  const { name, version, description = '' } = found;
  return {
    label: plainText(name),
    description: plainText(version),
    detail: plainText(description) || undefined,
    alwaysShow: true,
    found,
  };
}

async function chooseVersion(
  { versions }: Editor,
  root: string,
  title: string,
  name: string,
): Promise<TypedPackages | undefined> {
  const query = { packageName: name, wanted: '*' };
  const items = versions.lookUp(root, [query]).then(() => {
    const answer = versions.answersFor(root).get(queryKey(query));
    if (!answer || 'error' in answer) return [{ label: 'latest' }];
    const { latest, deprecations } = answer;
    return [...new Set([latest, ...answer.versions])].map((version) => ({
      label: version,
      description: plainText(
        [
          version === latest && 'latest',
          Object.hasOwn(deprecations, version) && `deprecated: ${deprecations[version]}`,
        ]
          .filter(Boolean)
          .join(', '),
      ),
    }));
  });
  const picked = await window.showQuickPick(items, {
    title,
    placeHolder: plainText(`Choose the version of ${name}`),
  });
  return picked && { specifiers: [`${name}@${picked.label}`], isExact: false };
}
