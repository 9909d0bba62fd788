// Checks, edits and restores the clone that the link made.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import type { Subject } from './app';

const SOURCE = /(?<!\.d|\.min)\.[cm]?[jt]sx?$/;
// A committed dist/ is not source: an edit that arrives only from there has not arrived.
const NOT_SOURCE = /(^|\/)(__tests__|tests?|node_modules|dist)\/|\.(test|spec)(-d)?\.\w+$/;

const git = (cwd: string, ...words: string[]) =>
  execFileSync('git', words, { cwd, encoding: 'utf8', stdio: 'pipe', maxBuffer: Infinity });

export function changesInClone({ clone }: Subject): string[] {
  const lines = git(clone, 'status', '--porcelain', '--ignored').split('\n').filter(Boolean);
  return lines.map((line) => `the clone's ${line.slice(3)} is new or changed`);
}

/** Appends a line to each source file of the package, which records the file's path when it runs. */
export function editSources({ clone }: Subject, source: string): void {
  if (!(fs.realpathSync(source) + path.sep).startsWith(clone + path.sep)) {
    throw new Error(`The link's folder, ${source}, is not in the clone.`);
  }
  for (const name of git(source, 'ls-files', '-z').split('\0')) {
    const file = path.join(source, name);
    if (!SOURCE.test(name) || NOT_SOURCE.test(name) || !fs.lstatSync(file).isFile()) continue;
    const list = '(globalThis.judgedEdits = globalThis.judgedEdits || [])';
    fs.appendFileSync(file, `\n;${list}.push(${JSON.stringify(name)});\n`);
  }
}

export function restoreClone({ clone }: Subject): void {
  if (!fs.existsSync(path.join(clone, '.git'))) return;
  git(clone, 'reset', '--hard', '--quiet');
  git(clone, 'clean', '-fdxq');
}
