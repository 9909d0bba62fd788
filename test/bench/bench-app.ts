// The app that installs are measured on. Its lock is made afresh from the configured registry, with download addresses.
import fs from 'node:fs';
import path from 'node:path';
import { writeFiles } from '../support/scratch';
import { SCRATCH, timeProcess } from './measure';

const NPMRC =
  'omit-lockfile-registry-resolved=false\nignore-scripts=true\nprefer-offline=true\naudit=false\nfund=false\n';
const original = path.join(SCRATCH, 'original');

/** A folder with the manifest and the lock, and nothing installed. */
export function copyBenchApp(name: string): string {
  if (!fs.existsSync(original)) {
    writeFiles(original, {
      'package.json': fs.readFileSync(path.join(__dirname, 'app/package.json')),
      '.npmrc': NPMRC,
    });
    timeProcess(original, ['npm', 'install', '--package-lock-only']);
  }
  const folder = path.join(SCRATCH, name);
  fs.cpSync(original, folder, { recursive: true });
  return folder;
}
