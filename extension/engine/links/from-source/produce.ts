// One build from source: the recipe is applied to the working tree, and the stage is filled with the result.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Source } from '../../../../server/model/links/builds/facts';
import { disk } from '../../../../server/model/disk/disk';
import { LINK_RECORDS_LOCATION } from '../../../../server/model/installed/stored-paths';
import { splitNameAndRange } from '../../../../server/model/manifests/specifier';
import { asObject, type JsonObject } from '../../../../server/model/text/json';
import { readStoredJson } from '../../../../server/model/text/stored-json';
import type { Build, Built } from '../../link-messages';
import type { Job } from '../../messages';
import { assemble, type Assembled } from './assemble';
import { Compiler } from './compile/compiler';
import { loadEsbuild } from './esbuild';
import { Fault } from './faults';
import { join, specifierFor, workingFiles } from './files';
import { findMissingImports } from './imports';
import type { SourceRecipe } from './recipe';
import { fillStage, keptFiles, readRecipe, type Staged } from './stage';
import { findWarnings } from './warnings';

/** They would make the stage another package than its files are, or let a bundler drop a chunk that has an effect. */
const DROPPED_FIELDS = ['files', 'publishConfig', 'scripts', 'devDependencies', 'workspaces', 'sideEffects'];

export async function produce(
  job: Job,
  { name, folder: stage, run, beside = [] }: Build,
  source: Source | undefined,
): Promise<Built> {
  if (!source) return { ran: [] };
  const recipe = readRecipe(stage);
  const kept = recipe && keptFiles(stage, recipe);
  if (!recipe || !kept) {
    const remark = 'Link it from source again.';
    return { ran: [], failure: { message: 'What Lockstep kept to compile it is gone', remark, lines: [] } };
  }
  const [esbuild, files] = [await loadEsbuild(job), workingFiles(source)];
  const linked = [...beside, ...readLinkedNames(job.root)];
  try {
    const assembled = await assemble(new Compiler({ esbuild, root: source.root, files, recipe }), recipe);
    const [missing] = findMissingImports(assembled, recipe, [stage, recipe.home, job.root], linked);
    if (missing) {
      const isSibling = Object.hasOwn(recipe.members, missing.name);
      throw new Fault(
        `${missing.reason}${isSibling ? `. Link ${name} again, to get the one in the clone` : ''}`,
      );
    }
    fillStage(stage, stagedFiles(recipe, kept, assembled, source));
    return { ran: [run], warnings: findWarnings(name, recipe, assembled, files, linked) };
  } catch (error) {
    if (!(error instanceof Fault)) {
      // Its process may have been killed, and is started again by the next build.
      await esbuild.stop();
      throw error;
    }
    const { place } = error;
    const where =
      place && `${path.posix.relative(`/${recipe.base}`, `/${place.file}`)}:${place.line}:${place.column}`;
    const advice = error.message.endsWith('needs another compiler')
      ? " Use the clone's own build instead."
      : '';
    const remark = `${error.message.replace(/^it /, 'It ')}.${advice}`;
    const failure = {
      message: where ? `Compiling failed at ${where}` : 'Compiling failed',
      remark,
      lines: [],
      place: place && { ...place, file: path.join(source.root, place.file), message: error.message },
    };
    return { ran: [run], failure };
  }
}

function readLinkedNames(root: string): string[] {
  const { links } = readStoredJson(disk, path.join(root, LINK_RECORDS_LOCATION));
  return Object.keys(asObject(links)).map((key) => splitNameAndRange(key).name);
}

export function stagedFiles(
  recipe: SourceRecipe,
  kept: Map<string, Staged>,
  { compiled, carried, added }: Assembled,
  source: Source,
): Map<string, Staged> {
  const staged = new Map(kept);
  for (const [file, bytes] of compiled) staged.set(file, { bytes, mode: 0o644 });
  for (const file of Object.keys(recipe.copied)) staged.delete(file);
  const copied = Object.entries(recipe.copied).filter(([, inClone]) => source.files.has(inClone));
  for (const [file, inClone] of [
    ...[...carried].map((each) => [each, join(recipe.base, each)] as const),
    ...copied,
  ]) {
    staged.set(file, { source: path.join(source.root, inClone), digest: source.files.get(inClone)?.digest });
  }
  for (const { file, target } of recipe.wrappers) {
    const [wrapper, names = []] = [staged.get(file), added.get(target)?.filter((each) => each !== 'default')];
    if (!wrapper || !('source' in wrapper) || names.length === 0) continue;
    const line = `\nexport { ${names.join(', ')} } from ${JSON.stringify(specifierFor(file, target))};\n`;
    staged.set(file, { bytes: Buffer.from(readFileSync(wrapper.source, 'utf8') + line), mode: 0o644 });
  }
  const manifest: JsonObject = { ...recipe.manifest };
  for (const field of DROPPED_FIELDS) delete manifest[field];
  return staged.set('package.json', {
    bytes: Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`),
    mode: 0o644,
  });
}
