// A build may fix NODE_ENV, where the source asks for it. The compiled file then has to fix it in the same way.
import type { Bundle } from '../compile/bundle';
import type { Esbuild } from '../esbuild';
import { Fault } from '../faults';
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
    .map(({ code }) => code)
    .filter((code) => code.includes(NODE_ENV));
  if (asking.length === 0 || outlines.some(({ settings }) => settings.has(NODE_ENV))) return undefined;
  const named = modeInNames(group);
  if (named) return named;

  const wordsOf = (all: Outline[]): Set<string> =>
    new Set(all.flatMap(({ strings, properties }) => [...strings, ...properties]));
  const wordsIn = async (mode: Mode): Promise<Set<string>> =>
    wordsOf(await Promise.all(asking.map((code) => outlineAs(esbuild, mode, code))));
  const [development, production] = await Promise.all([wordsIn('development'), wordsIn('production')]);
  const [signs, shown] = [[...development].filter((each) => !production.has(each)), wordsOf(outlines)];
  if (signs.length === 0) throw new Fault(`${group.files[0]} has NODE_ENV built in, and does not show which`);
  return signs.filter((each) => shown.has(each)).length > signs.length / 2 ? 'development' : 'production';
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
