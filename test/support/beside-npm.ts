// One project in two folders: `theirs` for npm, and `app` for Lockstep.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import Arborist from '@npmcli/arborist';
import type { FileContents } from './scratch';
import type { Terminal } from './terminal';

export function writeTwice(terminal: Terminal, files: FileContents): void {
  for (const folder of ['theirs', 'app']) {
    terminal.write(
      Object.fromEntries(Object.entries(files).map(([file, content]) => [`${folder}/${file}`, content])),
    );
  }
}

/** Runs it with both, and compares all that they leave. Returns whether it succeeded. */
export async function runBesideNpm(terminal: Terminal, words: string[]): Promise<boolean> {
  const ours = terminal.attempt(...words);
  const theirs = await terminal.within('theirs', () => terminal.attemptNpm(...words));
  const { status, stderr } = await ours;
  const context = `${words.join(' ')}\n${stderr}${theirs.stderr.replace(/^npm warn.*\n/gm, '')}`;
  assert.equal(status === 0, theirs.status === 0, context);
  if (status !== 0) return false;
  for (const file of ['package.json', 'package-lock.json', 'scripts.log']) {
    const [found, expected] = ['app', 'theirs'].map(
      (each) => terminal.exists(`${each}/${file}`) && terminal.read(`${each}/${file}`),
    );
    assert.deepEqual(String(found).split('\n'), String(expected).split('\n'), `${file} after ${context}`);
  }
  const [found, expected] = [terminal.snapshot('app'), terminal.snapshot('theirs')];
  const differing = Object.keys({ ...found, ...expected }).filter((file) => found[file] !== expected[file]);
  assert.deepEqual(
    differing.map((file) => `${file}: ${found[file]}, and for npm ${expected[file]}`),
    [],
    context,
  );
  return true;
}

/** Asks npm's own code whether it would go by node_modules/.package-lock.json. */
export async function trustsIndex(folder: string): Promise<boolean> {
  const index = await Arborist.Shrinkwrap.load({ path: fs.realpathSync(folder), hiddenLockfile: true });
  return index.loadedFromDisk;
}
