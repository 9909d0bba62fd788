// Node's recursive watching on Linux enters node_modules, and chokidar drops a second change within 50 ms,
// which is how a compiler writes. So on Linux each folder gets a watcher of its own.
import { watch, type FSWatcher } from 'node:fs';
import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import { inspect } from '../../disk/node-modules';

const UNWATCHED = /(^|\/)(node_modules|\.git)(\/|$)/;

export interface FolderListener {
  /** With a path relative to the folder, which may be gone already. */
  didChange(relative: string): void;
  didFail(error: unknown): void;
}

/** Returns a function that stops watching. */
export function watchFolder(folder: string, listener: FolderListener): () => void {
  const recursive = process.platform !== 'linux';
  const watchers = new Map<string, FSWatcher>();

  const stopBelow = (relative: string): void => {
    for (const [watched, watcher] of watchers) {
      if (relative !== '' && !`${watched}/`.startsWith(`${relative}/`)) continue;
      watcher.close();
      watchers.delete(watched);
    }
  };
  const start = (relative: string, isNew: boolean): void => {
    try {
      if (relative === '' || !recursive) {
        const watcher = watch(path.join(folder, relative), { recursive }, (event, name) => {
          if (name) notice(path.posix.join(relative, name.replaceAll(path.sep, '/')), event === 'rename');
        });
        watchers.set(
          relative,
          watcher.on('error', (error) => listener.didFail(error)),
        );
      }
    } catch (error) {
      if (!/^ENO(ENT|TDIR)$/.test((error as NodeJS.ErrnoException).code ?? '')) listener.didFail(error);
    }
    // Files may have arrived before the watcher did.
    for (const name of disk.files.names(path.join(folder, relative))) {
      const inner = path.posix.join(relative, name);
      if (UNWATCHED.test(inner)) continue;
      if (inspect(path.join(folder, inner))?.isDirectory()) start(inner, isNew);
      else if (isNew) listener.didChange(inner);
    }
  };
  const notice = (relative: string, mayBeFolder: boolean): void => {
    if (UNWATCHED.test(relative)) return;
    if (mayBeFolder) {
      stopBelow(relative);
      if (inspect(path.join(folder, relative))?.isDirectory()) start(relative, true);
    }
    listener.didChange(relative);
  };

  start('', false);
  return () => stopBelow('');
}
