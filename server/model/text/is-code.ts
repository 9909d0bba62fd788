/** Whether a file is a script, a component or a style sheet, by its name. */
export function isCode(file: string): boolean {
  return /\.([cm]?[jt]sx?|vue|svelte|s?css|less)$/.test(file);
}
