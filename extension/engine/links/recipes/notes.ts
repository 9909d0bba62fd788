// Writes what is remembered of a clone: the user's commands, and what its installs and builds have shown.
import path from 'node:path';
import { disk, stampOf } from '../../../../server/model/disk/disk';
import {
  asCloneNote,
  cloneNoteFile,
  readCloneNote,
  type CloneNote,
} from '../../../../server/model/links/recipes/clone-notes';
import type { Corrections } from '../../../../server/model/links/recipes/corrections';
import { findPackageManager } from '../../../../server/model/loading/find-manager';
import { readManifest } from '../../../../server/model/manifests/manifest';
import { asObject, asStrings, isObject, type JsonObject } from '../../../../server/model/text/json';
import { inHome, writeNote } from '../../disk/state-file';

interface Learned {
  /** The last install that Lockstep began in this clone, unless someone has installed there since. */
  install?: {
    /** It failed, was stopped, or is still running. */
    isUnfinished?: boolean;
    /** It left out the workspaces that were not needed. */
    isPartial?: boolean;
    /** The user's command, if it was that. */
    line?: string;
    scripts?: 'ignored' | 'failed';
    /** From `stampOfInstall`, once it had ended. */
    index?: string;
  };
  /** The user's last install here had `--ignore-scripts`. */
  ignoresScripts?: boolean;
  /** A first build has failed after a partial install. */
  needsWhole?: boolean;
  /** The scripts here that make the files which the build script leaves out. Undefined before the first build. */
  completing?: string[];
}

export function readLearned(folder: string): Learned {
  const { install, completing, ...rest } = readCloneNote(disk, folder, 'learned');
  const { index } = asObject(install);
  return {
    ...rest,
    install:
      isObject(install) && (index === undefined || index === stampOfInstall(folder)) ? install : undefined,
    completing: completing === undefined ? undefined : asStrings(completing),
  };
}

/** The caller holds the clone's lease. */
export function learn(folder: string, change: Learned): void {
  write(folder, 'learned', { ...readLearned(folder), ...change });
}

/** An install that went without its scripts is then tried again. */
export function forgetLearned(folder: string): void {
  const { install } = readLearned(folder);
  write(folder, 'learned', install ? { install: install.scripts ? { isUnfinished: true } : install } : {});
}

/** Differs after each install by the clone's manager, where that keeps an index. */
export function stampOfInstall(clone: string): string {
  const manifest = readManifest(disk, clone);
  const index = manifest && findPackageManager(disk, manifest).index;
  return index ? stampOf(path.join(clone, index)) : '';
}

export function writeCorrections(folder: string, corrections: Corrections): void {
  write(folder, 'corrections', corrections);
}

/** Differs whenever either note has changed. */
export function stampOfRecipe(folder: string): string {
  return (['corrections', 'learned'] as const)
    .map((kind) => stampOf(cloneNoteFile(disk, folder, kind)))
    .join();
}

function write(folder: string, kind: CloneNote, json: JsonObject): void {
  const note = Object.keys(json).length > 0 ? asCloneNote(disk, folder, json) : undefined;
  inHome(() => writeNote(cloneNoteFile(disk, folder, kind), note));
}
