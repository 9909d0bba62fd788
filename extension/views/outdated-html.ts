import { randomUUID } from 'node:crypto';
import { Uri, type Webview } from 'vscode';

/** Holds nobody else's text: the page fills itself in through `textContent`. */
export function pageHtml(webview: Webview, extensionUri: Uri): string {
  const nonce = randomUUID();
  const addressOf = (file: string): string =>
    webview.asWebviewUri(Uri.joinPath(extensionUri, file)).toString();
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
    <link rel="stylesheet" href="${addressOf('media/outdated.css')}">
    <title>Outdated</title>
  </head>
  <body>
    <script nonce="${nonce}" src="${addressOf('dist/outdated-page.js')}"></script>
  </body>
</html>`;
}
