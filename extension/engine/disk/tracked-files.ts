// Writes package.json and the lock: whole or not at all, in their own style, and only when they changed.
// A file may have changed since it was read. A manifest then gets our change as it is now; anything else stops the save.
import { isUtf8 } from 'node:buffer';
import { existsSync, mkdirSync, readFileSync, rmdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { MANIFEST_NAME } from '../../../server/model/manifests/manifest';
import { parseJson, type JsonObject } from '../../../server/model/text/json';
import { styleOf } from '../../../server/model/text/json-edit';
import { EngineError, type Job } from '../messages';
import type { Save } from '../update-messages';
import { mergeEdits } from './json-merge';
import { writeWhole } from './move';

/** Both texts are JSON, without a byte-order mark. */
export interface FileEdit {
  file: string;
  /** What `after` was made from. Undefined when there was no such file. */
  before?: string;
  after: string;
}

/** Returns the files that it wrote. If one cannot be written, none stays changed. */
export function saveEdits(job: Job, edits: FileEdit[]): string[] {
  const writes = edits.flatMap((edit) => planWrite(edit) ?? []);
  saveTexts(
    job,
    writes.map(({ file, found, text }) => ({ file, before: found, after: text })),
  );
  for (const { file } of writes.filter(({ isMerged }) => isMerged)) {
    const message = `${path.relative(job.root, file)} was edited meanwhile, and both changes were kept. If that edit was to a dependency, install again.`;
    job.emit({ kind: 'warning', message });
  }
  return writes.map(({ file }) => file);
}

/** One edit for each file, of edits that were each made from the one before. */
export function inSuccession(...edits: FileEdit[]): FileEdit[] {
  const byFile = new Map<string, FileEdit>();
  for (const edit of edits) byFile.set(edit.file, { ...(byFile.get(edit.file) ?? edit), after: edit.after });
  return [...byFile.values()];
}

export function isChange({ before, after }: FileEdit): boolean {
  return before === undefined || !isDeepStrictEqual(valueOf(before), valueOf(after));
}

/** Replaces a file's exact text, unless that is no longer `expected`. Undefined stands for no file. */
export function replaceText(
  file: string,
  expected: string | undefined,
  text: string | undefined,
  encoding?: BufferEncoding,
): void {
  const confirm = (): void => {
    if (readExactly(file, encoding) !== expected) throw changedMeanwhile(file);
  };
  if (text !== undefined) return writeWhole(file, Buffer.from(text, encoding), { confirm });
  confirm();
  rmSync(file, { force: true });
}

/** Removes a file that we made, unless someone has written to it since. */
export function takeBack(file: string, written: string): void {
  if (readExactly(file) === written) replaceText(file, written, undefined);
}

export function readExactly(file: string, encoding: BufferEncoding = 'utf8'): string | undefined {
  return existsSync(file) ? readFileSync(file, encoding) : undefined;
}

export function changedMeanwhile(file: string): EngineError {
  const message = `Something else changed ${file} while Lockstep was working, so Lockstep stopped and kept that change. Run the command again.`;
  return new EngineError({ code: 'ECHANGED', message });
}

interface Write {
  file: string;
  /** The file's exact text. */
  found?: string;
  text: string;
  isMerged: boolean;
}

/** Undefined when there is nothing to write. */
function planWrite({ file, before, after }: FileEdit): Write | undefined {
  const [earlier, ours] = [valueOf(before ?? '{}'), valueOf(after)];
  if (before !== undefined && isDeepStrictEqual(earlier, ours)) return undefined;
  const found = readExactly(file);
  if (found === undefined) {
    if (before !== undefined) throw changedMeanwhile(file);
    return { file, text: singleSpaced(after), isMerged: false };
  }
  const isMerged = withoutMark(found) !== before;
  const theirs = isMerged ? valueOf(found) : earlier;
  if (isDeepStrictEqual(ours, theirs)) return undefined;
  // The entries of a lock depend on each other, so two edits of it do not add up to one that is right.
  const base = path.basename(file) === MANIFEST_NAME ? earlier : undefined;
  const value = isMerged ? base && ours && theirs && mergeEdits(base, ours, theirs) : ours;
  if (!value) throw changedMeanwhile(file);
  requireUtf8(file);
  return { file, found, text: inStyleOf(found, value), isMerged };
}

function valueOf(text: string): JsonObject | undefined {
  const { value, problem } = parseJson({ path: '', text: withoutMark(text) });
  return problem ? undefined : value;
}

function withoutMark(text: string): string {
  return text.replace(/^\uFEFF/, '');
}

/** npm reads a file in another encoding, with its accented letters lost. Writing that back would lose them for good. */
export function requireUtf8(file: string): void {
  if (isUtf8(readFileSync(file))) return;
  const message = `${file} is not valid UTF-8 (it may be Windows-1252), so changing it would damage its text. Save it as UTF-8, and try again.`;
  throw new EngineError({ code: 'EENCODING', message, file });
}

/** Arborist ends each line of a new lock with all the line ends that follow the manifest's first brace. */
function singleSpaced(text: string): string {
  return text.replace(/(\r?\n)+/g, '$1');
}

function inStyleOf(oldText: string, value: unknown): string {
  const body = withoutMark(oldText);
  const { indent, lineEnd } = styleOf(body);
  const byteOrderMark = oldText.slice(0, oldText.length - body.length);
  const ending = body.slice(body.trimEnd().length);
  return byteOrderMark + JSON.stringify(value, null, indent).replaceAll('\n', lineEnd) + ending;
}

/** Replaces exact texts, in all the files or in none. A vendor folder comes with its first file, and goes with its last. */
export function saveTexts(job: Job, saves: Save[]): void {
  const done: Save[] = [];
  const replace = ({ file, before, after, encoding }: Save): void => {
    if (after !== undefined) mkdirSync(path.dirname(file), { recursive: true });
    try {
      replaceText(file, before, after, encoding);
    } finally {
      if (encoding) removeEmptyFolders(path.dirname(file));
    }
  };
  try {
    for (const save of saves) {
      replace(save);
      done.push(save);
    }
  } catch (error) {
    for (const save of done) {
      if (readExactly(save.file, save.encoding) === save.after) replace(reversed(save));
    }
    throw error;
  }
  for (const save of saves) job.emit({ kind: 'saved', ...save });
}

export function reversed(save: Save): Save {
  return { ...save, before: save.after, after: save.before };
}

function removeEmptyFolders(innermost: string): void {
  try {
    for (let folder = innermost; ; folder = path.dirname(folder)) rmdirSync(folder);
  } catch {
    // This folder has something in it.
  }
}
