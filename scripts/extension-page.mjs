// The README as VS Code shows it on the extension's page. That page follows no relative address, and loads pictures only over https.
import hostedGitInfo from 'hosted-git-info';

const RELATIVE = String.raw`\((?!https:|#)[^)]*\)`;
const MANUAL_NOTICE =
  'For the pictures and these pages, run **Lockstep: Open manual** from the Command Palette.';

/** Only for the hosts whose files vsce can address. Credentials in the remote are left out. */
export function publicAddressOf({ repository, remote = '' }) {
  // To git, `owner/name` is a folder. In package.json it means GitHub.
  const given = repository?.url ?? repository ?? (remote.includes(':') ? remote : '');
  const hosted = hostedGitInfo.fromUrl(given);
  return ['github', 'gitlab'].includes(hosted?.type)
    ? `https://${hosted.domain}/${hosted.user}/${hosted.project}`
    : undefined;
}

/** The page's reader has no need to build the extension. */
export function withoutInstallSteps(markdown) {
  return markdown.replace(/^To install, [^]*?^```\r?\n\s*/m, '');
}

/** Without an address, a picture would be broken and a link dead. So pictures go, and links become text. */
export function withoutRelativeAddresses(markdown) {
  return markdown
    .replace(new RegExp(String.raw`^!\[[^\]]*\]${RELATIVE}\s*`, 'gm'), '')
    .replace(new RegExp(String.raw`\[([^\]]*)\]${RELATIVE}`, 'g'), '$1')
    .replace(/^## Docs\s*/m, `$&${MANUAL_NOTICE}\n\n`);
}
