// Real folders for tests, with an environment that knows nothing of this machine's npm settings.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** By relative path. An object is written as npm would write it. */
export type FileContents = Record<string, string | Buffer | object>;

export const REPOSITORY = path.join(__dirname, '../..');

export function asText(content: string | object): string {
  return typeof content === 'string' ? content : `${JSON.stringify(content, null, 2)}\n`;
}

export function makeTemporaryFolder(): string {
  const folder = fs.realpathSync.native(fs.mkdtempSync(path.join(os.tmpdir(), 'lockstep-')));
  process.setMaxListeners(process.getMaxListeners() + 1);
  process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

export function writeFiles(folder: string, files: FileContents): void {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), Buffer.isBuffer(content) ? content : asText(content));
  }
}

/** Every path below a folder, with its mode and bytes or where it leads. npm's own index is left out. */
export function snapshot(folder: string, below = ''): Record<string, string> {
  const entries: Record<string, string> = {};
  for (const name of fs.readdirSync(path.join(folder, below))) {
    const relative = path.posix.join(below, name);
    const file = path.join(folder, relative);
    const stats = fs.lstatSync(file);
    if (name === '.package-lock.json') continue;
    if (stats.isSymbolicLink()) entries[relative] = `-> ${fs.readlinkSync(file)}`;
    else if (stats.isDirectory()) {
      Object.assign(entries, { [relative]: 'folder' }, snapshot(folder, relative));
    } else {
      entries[relative] = `${stats.mode} ${createHash('sha1').update(fs.readFileSync(file)).digest('hex')}`;
    }
  }
  return entries;
}

/** What points npm's libraries at a test registry, and keeps their files in `home`. */
export function isolatingVariables(home: string, registryUrl: string): NodeJS.ProcessEnv {
  return {
    // Only npm's `cafile` may make a test registry trusted.
    NODE_EXTRA_CA_CERTS: undefined,
    LOCKSTEP_HOME: path.join(home, 'lockstep'),
    npm_config_registry: registryUrl,
    npm_config_cache: path.join(home, 'cache'),
    npm_config_userconfig: path.join(home, 'user.npmrc'),
    npm_config_globalconfig: path.join(home, 'global.npmrc'),
    npm_config_prefix: path.join(home, 'prefix'),
    npm_config_noproxy: '127.0.0.1',
    npm_config_audit: 'false',
    npm_config_fund: 'false',
    npm_config_update_notifier: 'false',
  };
}

/** `npm test` exports its own settings, which would outrank a test's. Windows spells PATH `Path`, which matters in a copy. */
export function environmentWithoutNpm(): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(([name]) => !/^(npm_|NODE_TEST|PATH$)/i.test(name));
  return { ...Object.fromEntries(kept), PATH: process.env.PATH };
}
