/** Quotes text for a command that we suggest, so that pasting it runs nothing else. */
export function shellWord(text: string): string {
  if (/^[\w@./:+-]+$/.test(text)) return text;
  // Single quotes are literal in POSIX shells and in PowerShell, which differ only in how one is escaped.
  return `'${text.replaceAll("'", process.platform === 'win32' ? "''" : "'\\''")}'`;
}
