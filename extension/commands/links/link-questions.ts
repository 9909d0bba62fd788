// What linking asks about, when there is something to decide.
import { window } from 'vscode';
import type { LinkChoices } from '../../../server/model/links/link-candidates';
import { plainText } from '../../plain-text';

/** Undefined when the user backs out. */
export async function askHowToLink(
  choices: LinkChoices,
): Promise<{ selector?: string; isSynced: boolean } | undefined> {
  const copies = await askWhichCopies(choices);
  const kind = copies && (await askWhetherSynced(choices));
  return kind && { selector: copies.selector, isSynced: kind.isSynced };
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
