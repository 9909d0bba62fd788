import { homedir } from 'node:os';
import path from 'node:path';
import type { Platform } from '../host';

/** The system we are running on. */
export const thisPlatform: Platform = {
  isWindows: process.platform === 'win32',
  path,
  home: homedir(),
  // As it was at the start: loading npm's configuration adds to it. Windows spells PATH in other ways.
  env: { ...process.env, PATH: process.env.PATH },
};
