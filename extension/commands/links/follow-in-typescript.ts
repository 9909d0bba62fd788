// TypeScript's server remembers where a package was, and so keeps the types of a link that has come or gone.
import { commands, extensions, type Disposable } from 'vscode';
import type { Editor } from '../../language-server';

export function restartTypeScriptAfterRelinking({ server, log }: Editor): Disposable {
  let known: string | undefined;
  const look = async (): Promise<void> => {
    const links = (await server.projects()).flatMap(({ root, links }) =>
      links.map(({ key, folder, isSynced, status, build }) => [
        root,
        key,
        folder,
        isSynced,
        status,
        build === 'not-built',
      ]),
    );
    const [before, now] = [known, JSON.stringify(links)];
    known = now;
    if (before === undefined || before === now) return;
    if (!extensions.getExtension('vscode.typescript-language-features')?.isActive) return;
    log.info('Restarting TypeScript, because the links have changed.');
    await commands.executeCommand('typescript.restartTsServer');
  };
  return server.onDiskChanged(() => look().catch(() => undefined));
}
