export type Flags = Record<string, string | string[] | boolean | undefined>;

/** From commander's options back to flags that npm's configuration reads. */
export function toNpmFlags(flags: Flags): string[] {
  return Object.entries(flags).flatMap(([option, values = []]) =>
    [values].flat().map((value) => `--${option.replace(/[A-Z]/g, '-$&').toLowerCase()}=${value}`),
  );
}
