// What linking asks about, when there is something to decide.
import path from 'node:path';
import { window } from 'vscode';
import type { LinkChoices } from '../../../server/model/links/link-candidates';
import type { Editor } from '../../language-server';
import { plainText } from '../../plain-text';

export interface Answers {
  /** The folders that were ticked in a monorepo. */
  members?: string[];
  selector?: string;
  isSynced?: boolean;
  /** Install and build it, and keep it building. */
  builds?: boolean;
}

const BUILD_ANSWERS = 'buildAnswers';

/** Undefined when the user backs out. */
export async function askHowToLink(
  editor: Editor,
  folder: string,
  choices: LinkChoices,
): Promise<Answers | undefined> {
  const what = choices.members
    ? await askWhichMembers(folder, choices.members)
    : await askWhichCopies(choices);
  const builds = what && choices.hasBuild && (await askWhetherToBuild(editor, folder));
  if (builds === undefined) return undefined;
  // A monorepo's members have their own copies of every peer.
  const kind = builds || choices.members ? { isSynced: true } : await askWhetherSynced(choices);
  return kind && { ...what, isSynced: kind.isSynced, builds };
}

async function askWhichMembers(
  folder: string,
  members: NonNullable<LinkChoices['members']>,
): Promise<Answers | undefined> {
  const items = members
    .toSorted((one, other) => Number(other.isUsed) - Number(one.isUsed))
    .map((member) => ({
      label: plainText(member.name),
      description: plainText([member.version, !member.isUsed && 'not used here'].filter(Boolean).join('  ')),
      picked: member.isUsed,
      member,
    }));
  const picked = await window.showQuickPick(items, {
    title: plainText(`Link ${path.basename(folder)}`),
    placeHolder: 'Choose the packages to link',
    canPickMany: true,
  });
  return picked?.length ? { members: picked.map(({ member }) => member.folder) } : undefined;
}

/** Asked once for each folder. A link's menu can start or stop its build later. */
async function askWhetherToBuild({ memory }: Editor, folder: string): Promise<boolean | undefined> {
  const answers = memory.get<Record<string, boolean>>(BUILD_ANSWERS, {});
  if (Object.hasOwn(answers, folder)) return answers[folder];
  const name = path.basename(folder);
  const picked = await window.showQuickPick(
    [
      {
        label: 'Install, build and watch',
        description: 'recommended',
        detail: plainText(`Runs the scripts of ${name} in a terminal, and builds again after each edit`),
        builds: true,
      },
      { label: 'Link it as it is', detail: 'Runs nothing. You build it yourself', builds: false },
    ],
    { title: plainText(`Link ${name}`), placeHolder: plainText(`${name} is built from its source`) },
  );
  if (picked) await memory.update(BUILD_ANSWERS, { ...answers, [folder]: picked.builds });
  return picked?.builds;
}

async function askWhichCopies({ name, versions }: LinkChoices): Promise<{ selector?: string } | undefined> {
  if (versions.length < 2) return {};
  const ranges = versions.map((version) => ({
    label: plainText(`Only ^${version}`),
    selector: `${name}@^${version}`,
  }));
  return window.showQuickPick(
    [{ label: 'Every copy', description: plainText(versions.join(', ')), selector: undefined }, ...ranges],
    {
      title: plainText(`Link ${name}`),
      placeHolder: 'Several versions are installed. Choose which to replace',
    },
  );
}

async function askWhetherSynced({
  name,
  duplicatePeers,
  symlinkFault,
  mustBeSynced,
}: LinkChoices): Promise<{ isSynced: boolean } | undefined> {
  // The engine makes it a synced link, and says why.
  if (mustBeSynced) return { isSynced: false };
  const peers = duplicatePeers.join(', ');
  const fault = peers ? `Through a symlink, ${peers} would load twice` : symlinkFault;
  if (!fault) return { isSynced: false };
  return window.showQuickPick(
    [
      {
        label: 'Synced link',
        description: 'recommended',
        detail: plainText(`A copy that follows your edits${peers && `, and uses this project's ${peers}`}`),
        isSynced: true,
      },
      {
        label: 'Symlink',
        detail: plainText(
          `The folder itself, which ${peers ? `loads its own ${peers}` : 'will not work here'}`,
        ),
        isSynced: false,
      },
    ],
    { title: plainText(`Link ${name}`), placeHolder: plainText(fault) },
  );
}
