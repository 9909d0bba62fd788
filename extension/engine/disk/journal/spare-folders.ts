// Folders of our own outside the project. One that is read-only, full or gone is no reason to fail while another will do.
import { randomUUID } from 'node:crypto';
import { existsSync, mkdtempSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { inLockstepHome } from '../../../../server/model/disk/home';
import { EngineError } from '../../messages';
import { isUnwritable, remove } from '../move';
import { inspect } from '../node-modules';
import { makePrivateFolder } from '../state-file';

/** `wanted`, made if need be. Where that cannot be written, as in a read-only home, the user's `name` among the temporary files. */
export function writableFolder(wanted: string, name: string): string {
  if (canWriteIn(wanted, { mayMake: true })) return wanted;
  const user = process.getuid?.();
  const folder = path.join(temporaryFiles(), `lockstep-${name}-${user ?? 'user'}`);
  makePrivateFolder(folder);
  if (user === undefined || inspect(folder)?.uid === user) return folder;
  const message = `${wanted} cannot be written, and ${folder} belongs to another user. Set TMPDIR to a folder of your own.`;
  throw new EngineError({ code: 'EACCES', message });
}

/** A new, empty folder, by its real path. The caller removes it. */
export function makeTemporaryFolder(purpose: string): string {
  return realpathSync.native(mkdtempSync(path.join(temporaryFiles(), `lockstep-${purpose}-`)));
}

function temporaryFiles(): string {
  if (canWriteIn(tmpdir())) return tmpdir();
  if (process.platform !== 'win32' && canWriteIn('/tmp')) return '/tmp';
  const own = inLockstepHome('temporary');
  if (canWriteIn(own, { mayMake: true })) return own;
  const message = `No temporary files can be written in ${tmpdir()}. Set TMPDIR to a folder that has room.`;
  throw new EngineError({ code: 'ENOTEMP', message });
}

/** Only writing tells whether a disk is full. */
function canWriteIn(folder: string, { mayMake = false } = {}): boolean {
  const trial = path.join(folder, `.lockstep-trial-${randomUUID()}`);
  try {
    if (mayMake) makePrivateFolder(folder);
    writeFileSync(trial, 'trial', { flag: 'wx' });
    return true;
  } catch (error) {
    if (!isUnwritable(error)) throw error;
    return false;
  } finally {
    if (existsSync(trial)) remove(trial);
  }
}
