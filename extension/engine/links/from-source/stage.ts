// What is kept beside a link's stage: its recipe, and the published files that stay as they are.
import { cpSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import { listInstalledFiles } from '../../../../server/model/disk/builds/publishable-files';
import { scanFiles } from '../../../../server/model/disk/builds/scan';
import { disk, stampOf } from '../../../../server/model/disk/disk';
import { shortDigest } from '../../../../server/model/disk/home';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { IN_STAGE } from '../../../../server/model/installed/stored-paths';
import type { FileStates } from '../../../../server/model/links/builds/facts';
import { isObject, type JsonObject } from '../../../../server/model/text/json';
import { readStoredJson } from '../../../../server/model/text/stored-json';
import { remove, type Contents } from '../../disk/move';
import { inHome, makePrivateFolder, writeNote } from '../../disk/state-file';
import { copyChangedFiles, removeOtherFiles, type Original } from '../copy/mirror';
import type { SourceRecipe } from './recipe';

const VERSION = 1;

export interface StoredRecipe extends SourceRecipe {
  /** Where the project has the package, and so finds its dependencies. */
  home: string;
}

/** A text, or a file to copy with the digest that it is known to have. */
export type Staged = Contents | { source: string; digest?: string };

const recipes = new Map<string, { stamp: string; recipe?: StoredRecipe }>();
const scans = new Map<string, FileStates>();
const digests = new WeakMap<Buffer, string>();

/** The caller holds the stage's lease. `original` is the installed package, which an install may remove at any time. */
export function setUpStage({ stage, folder }: LinkRecord, original: string, recipe: StoredRecipe): void {
  const [published, nested] = [besideStage(stage, 'published'), path.join(stage, 'node_modules')];
  inHome(() => {
    for (const each of [published, stage]) makePrivateFolder(each);
    copyChangedFiles(
      published,
      new Map(recipe.kept.map((file) => [file, { source: path.join(original, file) }])),
    );
    removeOtherFiles(published, new Set(recipe.kept));
    remove(nested);
    for (const name of disk.files
      .names(path.join(original, 'node_modules'))
      .filter((each) => !each.startsWith('.'))) {
      cpSync(path.join(original, 'node_modules', name), path.join(nested, name), {
        recursive: true,
        dereference: true,
      });
    }
    writeNote(besideStage(stage, 'recipe'), { version: VERSION, ...recipe });
    writeNote(besideStage(stage, 'origin'), { version: VERSION, folder });
  });
}

/** Undefined when it is absent or damaged. */
export function readRecipe(stage: string): StoredRecipe | undefined {
  const file = besideStage(stage, 'recipe');
  const stamp = stampOf(file);
  if (recipes.get(file)?.stamp !== stamp) {
    const stored = readStoredJson(disk, file);
    recipes.set(file, {
      stamp,
      recipe: stored.version === VERSION && isWhole(stored) ? (stored as unknown as StoredRecipe) : undefined,
    });
  }
  return recipes.get(file)?.recipe;
}

/** Undefined when one of them has been deleted. */
export function keptFiles(stage: string, { kept }: SourceRecipe): Map<string, Staged> | undefined {
  const folder = besideStage(stage, 'published');
  const states = scan(folder, kept);
  const files = [...states].map(
    ([file, { digest }]) => [file, { source: path.join(folder, file), digest }] as const,
  );
  return states.size === kept.length ? new Map(files) : undefined;
}

/** Makes the stage hold these files and no others. Only what differs is read and written. */
export function fillStage(stage: string, files: Map<string, Staged>): void {
  inHome(() => {
    mkdirSync(stage, { recursive: true });
    const present = scan(stage, listInstalledFiles(stage));
    const changed = new Map<string, Original>();
    for (const [file, staged] of files) {
      const digest = 'source' in staged ? staged.digest : digestOf(staged);
      if (present.get(file)?.digest !== digest) {
        changed.set(file, 'source' in staged ? staged : { read: () => staged });
      }
    }
    if ([...present.keys()].some((file) => !files.has(file))) {
      removeOtherFiles(stage, new Set([...files.keys(), 'node_modules']));
    }
    copyChangedFiles(stage, changed);
  });
}

function isWhole({ kept, carried, families, wrappers, manifest }: JsonObject): boolean {
  return [kept, carried, families, wrappers].every(Array.isArray) && isObject(manifest);
}

function digestOf({ bytes, mode }: Contents): string {
  const digest = digests.get(bytes) ?? shortDigest(bytes);
  digests.set(bytes, digest);
  return digest + (mode & 0o100 ? 'x' : '');
}

function scan(folder: string, files: string[]): FileStates {
  const states = scanFiles(folder, files, scans.get(folder));
  scans.set(folder, states);
  return states;
}

function besideStage(stage: string, part: keyof typeof IN_STAGE): string {
  return path.join(stage, '..', IN_STAGE[part]);
}
