// esbuild for a test that links from source: ready in its LOCKSTEP_HOME, or as the real tarballs for its registry.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import pinned from '../../extension/engine/links/from-source/esbuild-release.json';
import { TOOLS_FOLDER } from '../editor/support/set-up';
import type { TestPackage } from './registry';
import { REPOSITORY } from './scratch';

const SYSTEM = `${process.platform}-${process.arch}`;
const NAMES = ['esbuild', `@esbuild/${SYSTEM}`];

export function provideEsbuild({ LOCKSTEP_HOME = '' }: NodeJS.ProcessEnv): void {
  const folder = path.join(LOCKSTEP_HOME, 'managers', SYSTEM, `esbuild@${pinned.version}`);
  fs.mkdirSync(folder, { recursive: true });
  fs.symlinkSync(path.join(REPOSITORY, 'node_modules'), path.join(folder, 'node_modules'), 'junction');
}

export function ensureEsbuildTarballs(): TestPackage[] {
  const { version } = pinned;
  const folder = path.join(TOOLS_FOLDER, 'tarballs');
  fs.mkdirSync(folder, { recursive: true });
  return NAMES.map((name) => {
    const file = path.join(folder, `${name.replace('@', '').replace('/', '-')}-${version}.tgz`);
    if (!fs.existsSync(file)) {
      const options = { cwd: folder, stdio: 'ignore', shell: process.platform === 'win32' } as const;
      execFileSync('npm', ['pack', `${name}@${version}`], options);
    }
    return { name, version, tarball: fs.readFileSync(file) };
  });
}
