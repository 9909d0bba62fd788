// Node's recursive watching on Linux enters node_modules, and chokidar drops a second change within 50 ms,
// which is how a compiler writes. So on Linux each folder gets a watcher of its own.
import { watch, type FSWatcher } from 'node:fs';
import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import { hasCode } from '../../disk/move';
import { inspect } from '../../disk/node-modules';

const UNWATCHED = /(^|\/)(node_modules|\.git)(\/|$)/;

interface FolderListener {
  /** With a path relative to the folder, which may be gone already. Without one, anything may have changed. */
  didChange(relative?: string): void;
  /** Part of the folder is not watched. */
  didFail(error: unknown): void;
}

/** Returns a function that stops watching. */
export function watchFolder(folder: string, listener: FolderListener, open = watch): () => void {
  const recursive = process.platform !== 'linux';
  const watchers = new Map<string, FSWatcher>();

  const stopBelow = (relative: string): void => {
    for (const [watched, watcher] of watchers.has(relative) ? watchers : []) {
      if (relative !== '' && !`${watched}/`.startsWith(`${relative}/`)) continue;
      watcher.close();
      watchers.delete(watched);
    }
  };
  const start = (relative: string): void => {
    try {
      const watcher = open(path.join(folder, relative), { recursive }, (event, name) => {
        // Windows gives no name when its buffer has overflowed, and a whole path, without end, once the folder is deleted.
        if (name && path.win32.isAbsolute(name)) fail(relative, new Error(`${folder} was deleted.`));
        else if (name) notice(path.posix.join(relative, name.replaceAll(path.sep, '/')), event === 'rename');
        else listener.didChange();
      });
      watchers.set(
        relative,
        watcher.on('error', (error) => fail(relative, error)),
      );
    } catch (error) {
      if (!hasCode(error, /^ENO(ENT|TDIR)$/)) listener.didFail(error);
      return;
    }
    for (const name of recursive ? [] : disk.files.realSubfolders(path.join(folder, relative))) {
      if (!UNWATCHED.test(name)) start(path.posix.join(relative, name));
    }
  };
  const fail = (relative: string, error: unknown): void => {
    stopBelow(relative);
    listener.didFail(error);
  };
  const notice = (relative: string, mayBeFolder: boolean): void => {
    if (UNWATCHED.test(relative)) return;
    if (mayBeFolder && !recursive) {
      stopBelow(relative);
      if (inspect(path.join(folder, relative))?.isDirectory()) start(relative);
    }
    listener.didChange(relative);
  };

  start('');
  return () => stopBelow('');
}
