// Compiles a small library as a link from source does, with the real esbuild, and runs the result in Node.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import * as esbuild from 'esbuild';
import { assemble } from '../../../../extension/engine/links/from-source/assemble';
import { Compiler } from '../../../../extension/engine/links/from-source/compile/compiler';
import { Fault } from '../../../../extension/engine/links/from-source/faults';
import { installedFiles, workingFiles } from '../../../../extension/engine/links/from-source/files';
import { makeRecipe } from '../../../../extension/engine/links/from-source/judge/make-recipe';
import { stagedFiles } from '../../../../extension/engine/links/from-source/produce';
import { PackageCode } from '../../../../extension/engine/links/from-source/read/package-code';
import { fillStage } from '../../../../extension/engine/links/from-source/stage';
import { findWarnings } from '../../../../extension/engine/links/from-source/warnings';
import { readSource } from '../../../../server/model/disk/builds/source';
import { makeTemporaryFolder, writeFiles, type FileContents } from '../../../support/scratch';

export interface Library {
  /** For the package.json of both sides. */
  fields: object;
  published: FileContents;
  source: FileContents;
  /** Other packages of the app. */
  installed?: FileContents;
}

const scratch = makeTemporaryFolder();
let count = 0;

export async function compile({ fields, published, source, installed = {} }: Library) {
  const [original, root, app] = ['published', 'clone', 'app'].map((name) =>
    path.join(scratch, `${name}-${count++}`),
  ) as [string, string, string];
  const manifest = { name: 'lib', version: '1.2.3', ...fields };
  writeFiles(original, { 'package.json': manifest, ...published });
  writeFiles(root, { 'package.json': manifest, ...source });
  writeFiles(path.join(app, 'node_modules'), installed);
  const stage = path.join(app, 'node_modules/lib');
  const code = new PackageCode(installedFiles(original));
  const released = workingFiles(readSource(root, [], undefined));
  const { recipe, scripts } = await makeRecipe(
    { esbuild, root, files: released, recipe: { base: '', members: {}, manifest } },
    { published: code, files: released, base: '', isRelease: true },
  );

  /** Returns the warnings. */
  const edit = async (changes: FileContents) => {
    writeFiles(root, changes);
    const now = readSource(root, [], undefined);
    const assembled = await assemble(
      new Compiler({ esbuild, root, files: workingFiles(now), recipe }),
      recipe,
    );
    const kept = new Map(
      recipe.kept.map((file) => [file, { source: path.join(original, file), digest: '' }]),
    );
    fillStage(stage, stagedFiles(recipe, kept, assembled, now));
    return findWarnings('lib', recipe, assembled, workingFiles(now), []);
  };
  await edit({});

  /** The value of an expression, in a module that has `require`. */
  const run = (expression: string, flags: string[] = [], env = {}) => {
    const script = `const require = (await import('node:module')).createRequire(process.cwd() + '/');
      console.log(JSON.stringify(${expression}))`;
    const options = {
      cwd: app,
      encoding: 'utf8',
      env: { ...process.env, NODE_ENV: undefined, ...env },
    } as const;
    return JSON.parse(
      execFileSync(process.execPath, [...flags, '--input-type=module', '-e', script], options),
    );
  };
  return { edit, run, scripts, root, stage, files: () => installedFiles(stage) };
}

export function declines(library: Library, reason: RegExp): Promise<void> {
  return assert.rejects(compile(library), (error) => {
    assert.ok(error instanceof Fault, error as Error);
    assert.match(error.describe(), reason);
    return true;
  });
}
