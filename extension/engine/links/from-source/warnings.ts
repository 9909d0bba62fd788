// The edits that a link from source does not bring to the app.
import { isDeepStrictEqual } from 'node:util';
import { someOf } from '../../../../server/rules/some-of';
import type { Assembled } from './assemble';
import { join, readJson, textOf, type Files } from './files';
import { wordsIn } from './judge/helper-words';
import { loadingFields, type SourceRecipe } from './recipe';

const DECLARATION = /\.d\.[cm]?ts$/;

/** `linked` are the names of the project's links. */
export function findWarnings(
  name: string,
  recipe: SourceRecipe,
  { added, carried, inputs, buildNames }: Assembled,
  files: Files,
  linked: string[],
): string[] {
  const { base, members, watched, loading, kept } = recipe;
  const warnings: string[] = [];

  const gained = [...new Set([...added.values()].flat())];
  const declarations = gained.length > 0 ? [...carried].filter((file) => DECLARATION.test(file)) : [];
  const typed = new Set(declarations.flatMap((file) => wordsIn(textOf(files, join(base, file)))));
  const untyped = gained.filter((each) => !typed.has(each));
  if (untyped.length > 0 && [...kept, ...declarations].some((file) => DECLARATION.test(file))) {
    warnings.push(
      `${name} now exports ${someOf(untyped)}, which its published types lack. For new types, link it with --build.`,
    );
  }

  if (!isDeepStrictEqual(loadingFields(readJson(files, join(base, 'package.json'))), loading)) {
    warnings.push(
      `The entries or dependencies in the package.json of ${name} have changed, and the app keeps the published ones. For the new ones, link it with --build.`,
    );
  }

  const unreplaced = [...buildNames].filter((each) => !recipe.buildNames.includes(each));
  if (unreplaced.length > 0) {
    warnings.push(
      `${name} now uses ${someOf(unreplaced)}, which may work only in its own build. For that, link it with --build.`,
    );
  }

  const missed = Object.keys(watched).filter(
    (file) => files.has(file) && files.digestOf?.(file) !== watched[file] && !inputs.has(file),
  );
  const ownerOf = (file: string): string | undefined =>
    Object.keys(members).find(
      (each) =>
        members[each] !== base &&
        file.startsWith(`${members[each]}/`) &&
        !`${base}/`.startsWith(`${members[each]}/`),
    );
  for (const owner of new Set(missed.map(ownerOf))) {
    const changed = someOf(missed.filter((file) => ownerOf(file) === owner));
    if (!owner) {
      warnings.push(
        `The app does not get the changes to ${changed}, since only what an entry imports is compiled, and types stay the published ones. To get them, link ${name} with --build.`,
      );
    } else if (!linked.includes(owner)) {
      warnings.push(
        `The app does not get the changes to ${changed}, since ${owner} stays the published one. To get them, link that folder too.`,
      );
    }
  }
  return warnings;
}
