// The README as VS Code shows it on the extension's page. That page follows no relative address, and loads pictures only over https.
import hostedGitInfo from 'hosted-git-info';

const RELATIVE = String.raw`\((?!https:|#)[^)]*\)`;
const MANUAL_NOTICE =
  'For the pictures and these pages, run **Lockstep: Open manual** from the Command Palette.';

/** Only for the hosts whose files vsce can address. Credentials in the remote are left out. */
export function publicAddressOf(remote) {
  const hosted = /^[\w+]+:\/\/|^[\w.-]+@/.test(remote) ? hostedGitInfo.fromUrl(remote) : undefined;
  return ['github', 'gitlab'].includes(hosted?.type)
    ? `https://${hosted.domain}/${hosted.user}/${hosted.project}`
    : undefined;
}

/** Without an address, a picture would be broken and a link dead. So pictures go, and links become text. */
export function withoutRelativeAddresses(markdown) {
  return markdown
    .replace(new RegExp(String.raw`^!\[[^\]]*\]${RELATIVE}\s*`, 'gm'), '')
    .replace(new RegExp(String.raw`\[([^\]]*)\]${RELATIVE}`, 'g'), '$1')
    .replace(/^## Docs\s*/m, `$&${MANUAL_NOTICE}\n\n`);
}
