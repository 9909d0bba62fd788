// The status bar's reminder that some packages are not the locked ones.
import { Disposable, StatusBarAlignment, window } from 'vscode';
import { countOf } from '../engine/summaries';
import type { LanguageServer } from '../language-server';
import { plainText } from '../plain-text';

export function showLinkCount(server: LanguageServer): Disposable {
  const item = window.createStatusBarItem('lockstep.links', StatusBarAlignment.Left);
  item.name = 'Lockstep Development Links';
  item.command = { title: 'Unlink', command: 'lockstep.unlink', arguments: [{ alwaysAsk: true }] };

  const update = async (): Promise<void> => {
    const links = (await server.projects().catch(() => [])).flatMap((project) => project.links);
    item.text = `$(link) ${countOf(links.length, 'link')}`;
    item.tooltip = plainText(links.map(({ key, path }) => `${key} → ${path}`).join('\n'));
    if (links.length > 0) item.show();
    else item.hide();
  };
  void update();
  return Disposable.from(item, server.onDiskChanged(update));
}
