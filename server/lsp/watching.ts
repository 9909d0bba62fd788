// File events are lossy and come in floods, so any that matters means only "look again, soon".
import path from 'node:path';
import { WatchKind, type FileEvent, type FileSystemWatcher } from 'vscode-languageserver';
import { disk } from '../model/disk';
import { hasManifest } from '../model/manifest';
import { isTarballName } from '../model/local-path';
import { CHECKED_NAMES, type Workspace } from './workspace';

const WATCHED_NAMES = [...CHECKED_NAMES, '.npmrc', '.dependency-info.json', 'yarn.lock', 'pnpm-lock.yaml'];

export const WATCHERS: FileSystemWatcher[] = [
  { globPattern: `**/{${WATCHED_NAMES.join(',')}}` },
  { globPattern: '**/node_modules/{*,@*/*}' },
  // A folder that is moved or deleted is reported alone, without the files in it.
  { globPattern: '**', kind: WatchKind.Create | WatchKind.Delete },
];

export function matters(workspace: Workspace, { uri }: FileEvent): boolean {
  if (/\/node_modules(\/|$)/.test(uri)) return !/\/node_modules\/\.[^/]+\//.test(uri);
  const file = workspace.pathOf(uri);
  if (!file || file.split(path.sep).includes('.git')) return false;
  if (WATCHED_NAMES.includes(path.basename(file)) || isTarballName(file)) return true;
  // There is no telling whether what has vanished was a package's folder.
  return disk.files.kind(file) === undefined || hasManifest(disk, file);
}

const QUIET_MS = 150;
const MAX_WAIT_MS = 2000;

/** Calls `action` once events pause, or every so often while they do not. */
export function whenQuiet(action: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  let waitingSince: number | undefined;
  return () => {
    waitingSince ??= Date.now();
    clearTimeout(timer);
    const delay = Math.min(QUIET_MS, waitingSince + MAX_WAIT_MS - Date.now());
    timer = setTimeout(
      () => {
        waitingSince = undefined;
        action();
      },
      Math.max(delay, 0),
    );
  };
}
