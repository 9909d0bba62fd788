// npm 12 as the user's npm. It is installed once in the cache folder, and needs a newer Node than the project does.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import semver from 'semver';
import { npmInstall, TOOLS_FOLDER } from '../editor/support/set-up';
import type { TestPackage } from '../support/registry';
import { makeTemporaryFolder, writeFiles, type FileContents } from '../support/scratch';
import type { Shell } from '../support/shell';
import { Terminal } from '../support/terminal';

const VERSION = '12.2.3';
const FOLDER = path.join(TOOLS_FOLDER, `npm-${VERSION}`);
const NPM = path.join(FOLDER, 'node_modules/npm/bin/npm-cli.js');

export function requireNode24(): string {
  const node = process.env.NODE_24 ?? process.execPath;
  const version = fs.existsSync(node) ? execFileSync(node, ['--version'], { encoding: 'utf8' }).trim() : '';
  if (semver.satisfies(version, '>=24.15')) return node;
  throw new Error(
    'Node 24.15 or later is missing (conda-forge: nodejs). Run the tests with it, or set NODE_24 to its path.',
  );
}

export function ensureNpm12(): void {
  if (fs.existsSync(NPM)) return;
  writeFiles(FOLDER, { 'package.json': { private: true } });
  npmInstall(FOLDER, `npm@${VERSION}`);
}

/** From now on, `node` and `npm` in this shell are those, and Lockstep runs on that Node too. */
export function useNpm12(shell: Shell): void {
  ensureNpm12();
  const bin = makeTemporaryFolder();
  shell.node = requireNode24();
  fs.symlinkSync(shell.node, path.join(bin, 'node'));
  fs.symlinkSync(NPM, path.join(bin, 'npm'));
  shell.env.PATH = bin + path.delimiter + shell.env.PATH;
}

export async function openWithNpm12(files: FileContents, packages: TestPackage[] = []): Promise<Terminal> {
  const terminal = await Terminal.open(files, packages);
  useNpm12(terminal);
  return terminal;
}
