// The status bar's reminder that some packages are not the locked ones.
import { Disposable, StatusBarAlignment, ThemeColor, window } from 'vscode';
import { countOf, describeLinkState } from '../engine/summaries';
import type { LanguageServer } from '../language-server';
import { plainText } from '../plain-text';

export function showLinkCount(server: LanguageServer): Disposable {
  const item = window.createStatusBarItem('lockstep.links', StatusBarAlignment.Left);
  item.name = 'Lockstep Development Links';
  item.command = { title: 'Unlink', command: 'lockstep.unlink', arguments: [{ alwaysAsk: true }] };

  const update = async (): Promise<void> => {
    const links = (await server.projects().catch(() => [])).flatMap((project) => project.links);
    const broken = links.filter(({ status }) => status !== 'active').length;
    item.text = `$(link) ${countOf(links.length, 'link')}${broken > 0 ? `, ${broken} broken` : ''}`;
    item.backgroundColor = broken > 0 ? new ThemeColor('statusBarItem.warningBackground') : undefined;
    const lines = links.map((link) => describeLinkState(link, link.status, '→'));
    item.tooltip = plainText(lines.join('\n'));
    if (links.length > 0) item.show();
    else item.hide();
  };
  return Disposable.from(item, server.onDiskChanged(update));
}
