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

const WEEK_MS = 7 * 24 * 3600_000;

/** The same manifest, locked as few weeks ago as makes a tenth of the packages differ. */
export function otherBranchOfBenchApp(): { folder: string; changed: number } {
  const folder = copyBenchApp('branch');
  const lockFile = path.join(folder, 'package-lock.json');
  const locked = () =>
    Object.entries<{ version?: string }>(JSON.parse(fs.readFileSync(lockFile, 'utf8')).packages).map(
      ([location, { version }]) => `${location} ${version}`,
    );
  const today = locked();
  for (let weeks = 2; ; weeks += 2) {
    fs.rmSync(lockFile);
    const before = new Date(Date.now() - weeks * WEEK_MS).toISOString();
    timeProcess(folder, ['npm', 'install', '--package-lock-only', `--before=${before}`]);
    const earlier = new Set(locked());
    const changed = today.filter((each) => !earlier.has(each)).length;
    if (changed >= today.length / 10) return { folder, changed };
  }
}
