import { homedir } from 'node:os';
import path from 'node:path';
import type { Platform } from './host';

/** The system we are running on. */
export const thisPlatform: Platform = {
  isWindows: process.platform === 'win32',
  path,
  home: homedir(),
  env: process.env,
};
