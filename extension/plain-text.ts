// Names and paths are other people's text, and VS Code gives meaning to some of it.

const ZERO_WIDTH_SPACE = '\u200B';

/** A notification turns `[label](command:…)` into a link, and a label turns `$(name)` into an icon. */
export function plainText(text: string): string {
  return text.replace(/([\]$])\(/g, `$1${ZERO_WIDTH_SPACE}(`);
}
