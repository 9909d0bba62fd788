// The clone's files as they were at a commit. git only reads, and has no network.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { OTHER_REPOSITORY } from '../../../../../server/model/disk/git-variables';
import { SAFE_SETTINGS } from '../../../source/git';
import type { Files } from '../files';

const REGULAR_FILE = /^100\d+ blob (\w+)\t(.*)$/s;

/** A partial clone may lack a file of a commit that was never checked out. */
export class UnreadableCommit extends Error {}

/** What git keeps as a symlink or a submodule is taken from the working tree. */
export function commitFiles(root: string, commit: string, working: Files): Files {
  const ids = new Map<string, string | undefined>();
  for (const line of askGit(root, ['ls-tree', '-r', '-z', commit]).toString().split('\0').slice(0, -1)) {
    const [, id, file = line.slice(line.indexOf('\t') + 1)] = REGULAR_FILE.exec(line) ?? [];
    if (id) ids.set(file, id);
    else for (const each of working.names()) if (`${each}/`.startsWith(`${file}/`)) ids.set(each, undefined);
  }
  const contents = new Map<string, Buffer>();
  const read = (file: string): Buffer => {
    const [id, now] = [ids.get(file), working.has(file) ? working.read(file) : undefined];
    return now && (!id || idOf(now) === id) ? now : askGit(root, ['cat-file', 'blob', id ?? '']);
  };
  return {
    names: () => ids.keys(),
    // A file that is there and outside the fingerprint, as in an unrelated member, could not be followed.
    has: (file) => ids.has(file) && (working.has(file) || !existsSync(path.join(root, file))),
    read: (file) => contents.get(file) ?? (contents.set(file, read(file)).get(file) as Buffer),
  };
}

function idOf(bytes: Buffer): string {
  return createHash('sha1').update(`blob ${bytes.length}\0`).update(bytes).digest('hex');
}

function askGit(root: string, words: string[]): Buffer {
  const { status, stdout } = spawnSync('git', ['-C', root, ...SAFE_SETTINGS, ...words], {
    env: { ...process.env, ...OTHER_REPOSITORY, GIT_ALLOW_PROTOCOL: 'none', GIT_NO_LAZY_FETCH: '1' },
    maxBuffer: Infinity,
    windowsHide: true,
  });
  if (status !== 0) throw new UnreadableCommit();
  return stdout;
}
