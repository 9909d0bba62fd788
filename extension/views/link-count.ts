// The status bar's reminder that some packages are not the locked ones.
import { Disposable, StatusBarAlignment, ThemeColor, window } from 'vscode';
import { BUILD_STATES } from '../../server/model/answers/dependency-row';
import { countOf, describeLinkState } from '../engine/summaries';
import type { LanguageServer } from '../language-server';
import { plainText } from '../plain-text';

const GRAVEST_FIRST = ['failed', 'building', 'not-built', 'outdated', 'watching'] as const;

export function showLinkCount(server: LanguageServer): Disposable {
  const item = window.createStatusBarItem('lockstep.links', StatusBarAlignment.Left);
  item.name = 'Lockstep Development Links';
  item.command = { title: 'Unlink', command: 'lockstep.unlink', arguments: [{ alwaysAsk: true }] };

  const update = async (): Promise<void> => {
    const links = (await server.projects().catch(() => [])).flatMap((project) => project.links);
    const broken = links.filter(({ status }) => status !== 'active').length;
    const build = GRAVEST_FIRST.find((state) => links.some((link) => link.build === state));
    const words = [
      countOf(links.length, 'link'),
      broken > 0 && `${broken} broken`,
      build && BUILD_STATES[build],
    ];
    item.text = `$(${build === 'building' ? 'sync~spin' : 'link'}) ${words.filter(Boolean).join(', ')}`;
    const needsCare = broken > 0 || (build && build !== 'building' && build !== 'watching');
    const colour = build === 'failed' ? 'statusBarItem.errorBackground' : 'statusBarItem.warningBackground';
    item.backgroundColor = needsCare ? new ThemeColor(colour) : undefined;
    const lines = links.map((link) => describeLinkState(link, link, '→'));
    item.tooltip = plainText(lines.join('\n'));
    if (links.length > 0) item.show();
    else item.hide();
  };
  return Disposable.from(item, server.onDiskChanged(update));
}
