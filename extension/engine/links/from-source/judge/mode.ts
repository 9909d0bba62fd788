// A build may fix NODE_ENV, where the source asks for it. The compiled file then has to fix it in the same way.
import { splitMap, type Bundle } from '../compile/bundle';
import type { Esbuild } from '../esbuild';
import { outlineOf, type Outline } from '../read/outline';
import type { PackageCode } from '../read/package-code';
import type { Mode } from '../recipe';
import type { Group } from './conventions';

export const NODE_ENV = 'process.env.NODE_ENV';

/** Undefined where the published files leave that to the app, or the source does not ask. */
export async function findFixedMode(
  esbuild: Esbuild,
  published: PackageCode,
  group: Group,
  bundled: Bundle,
): Promise<Mode | undefined> {
  const outlines = group.files.map((file) => published.outline(file));
  const asking = [...bundled.modules.values()]
    .map(({ text }) => splitMap(text)[0])
    .filter((code) => code.includes(NODE_ENV));
  if (asking.length === 0 || outlines.some(({ settings }) => settings.has(NODE_ENV))) return undefined;
  const named = modeInNames(group);
  if (named) return named;

  const stringsIn = async (mode: Mode): Promise<string[]> =>
    (await Promise.all(asking.map((code) => outlineAs(esbuild, mode, code)))).flatMap(({ strings }) => [
      ...strings,
    ]);
  const [development, production] = await Promise.all([stringsIn('development'), stringsIn('production')]);
  const isPublished = (text: string): boolean => outlines.some(({ strings }) => strings.has(text));
  return development.some((text) => text.includes(' ') && !production.includes(text) && isPublished(text))
    ? 'development'
    : 'production';
}

export function modeInNames({ entries }: Group): Mode | undefined {
  const words = entries.map(({ file, conditions }) => [...file.split(/[/.-]/), ...conditions]);
  const allHave = (pattern: RegExp): boolean =>
    words.every((each) => each.some((word) => pattern.test(word)));
  return allHave(/^dev(elopment)?$/)
    ? 'development'
    : allHave(/^(prod(uction)?|min)$/)
      ? 'production'
      : undefined;
}

/** Without the code that is for the other mode. */
export async function outlineAs(esbuild: Esbuild, mode: Mode, text: string): Promise<Outline> {
  const options = {
    define: { [NODE_ENV]: `"${mode}"` },
    minifySyntax: true,
    treeShaking: true,
    logLevel: 'silent',
  } as const;
  const { code } = await esbuild.transform(text, options);
  // Some of what is then unused goes only in a second pass.
  return outlineOf('', (await esbuild.transform(code, options)).code);
}
