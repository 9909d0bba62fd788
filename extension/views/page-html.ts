import { randomUUID } from 'node:crypto';
import { Uri, type Webview } from 'vscode';

/** Loads `dist/<name>-page.js` and `media/<name>.css`. The HTML holds nobody else's text: a page fills itself in. */
export function openPage(webview: Webview, extensionUri: Uri, name: 'outdated' | 'why', title: string): void {
  const nonce = randomUUID();
  const addressOf = (file: string): string =>
    webview.asWebviewUri(Uri.joinPath(extensionUri, file)).toString();
  webview.options = {
    enableScripts: true,
    localResourceRoots: ['dist', 'media'].map((folder) => Uri.joinPath(extensionUri, folder)),
  };
  webview.html = `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
    <link rel="stylesheet" href="${addressOf('media/page.css')}">
    <link rel="stylesheet" href="${addressOf(`media/${name}.css`)}">
    <title>${title}</title>
  </head>
  <body>
    <script nonce="${nonce}" src="${addressOf(`dist/${name}-page.js`)}"></script>
  </body>
</html>`;
}
