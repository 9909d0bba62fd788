// npm's own configuration, as the options that Arborist and pacote take.
import path from 'node:path';
import { format } from 'node:util';
import Config from '@npmcli/config';
import definitions from '@npmcli/config/lib/definitions/index.js';
import type { Job } from '../messages';
import { findToolchain } from './toolchain';

export type NpmOptions = Record<string, unknown>;

export const GLOBAL_FLAG = '--global=true';

const startingEnvironment = { ...process.env };

// npm's own pauses keep someone waiting 70 seconds to learn that a registry is down.
const SHORTER_RETRIES = { 'fetch-retry-mintimeout': 500, 'fetch-retry-factor': 4 };

/** Also sets up this process's environment for the project's scripts, as npm does. */
export async function loadNpmOptions(job: Job, flags: string[] = []): Promise<NpmOptions> {
  // Loading exports the settings as variables, which would outrank the next project's .npmrc.
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, startingEnvironment);
  process.chdir(job.root);
  forwardWarnings(job);

  const { node, nodeVersion, npm } = findToolchain(job.root);
  const npmPath = npm?.folder ?? path.dirname(node);
  // pacote starts npm for git dependencies with this.
  process.execPath = node;
  // The bundle holds no node-gyp: see esbuild.mjs.
  const npmLibraries = path.join(npmPath, 'node_modules');
  definitions.definitions['node-gyp'].default = path.join(npmLibraries, 'node-gyp/bin/node-gyp.js');
  const nodeGypShims = path.join(npmLibraries, '@npmcli/run-script/lib/node-gyp-bin');
  process.env.PATH = [nodeGypShims, process.env.PATH].join(path.delimiter);

  const config = new Config({
    ...definitions,
    npmPath,
    execPath: node,
    argv: [node, 'npm', ...flags],
    cwd: job.root,
    // Which settings are unknown is for the user's own npm to say.
    warn: false,
  });
  await config.load();
  config.validate();
  for (const [key, value] of Object.entries(SHORTER_RETRIES)) config.set(key, value, 'default');

  const { flat } = config;
  const userAgent = String(flat.userAgent).replace(`node/${process.version}`, `node/${nodeVersion}`);
  process.env.npm_config_user_agent = userAgent;
  return {
    ...flat,
    userAgent,
    nodeVersion,
    npmVersion: npm?.version,
    audit: false,
    // Nothing is global because a setting says so.
    global: flags.includes(GLOBAL_FLAG),
    signal: job.signal,
  };
}

/** As Arborist decides it: an update saves the lock even when it leaves the manifests alone. */
export function savesLock({ save, update, packageLock, dryRun, global }: NpmOptions): boolean {
  return (save !== false || !!update) && packageLock !== false && !dryRun && !global;
}

/** npm's libraries log by emitting events on the process. */
function forwardWarnings(job: Job): void {
  const events: NodeJS.EventEmitter = process;
  events.removeAllListeners('log').on('log', (level: string, topic: unknown, ...details: unknown[]) => {
    // The note on an old lock promises an upgrade that we do not make.
    if (level !== 'warn' || /^(old|ancient) lockfile$/.test(String(topic))) return;
    const message = format('%s', topic, ...details).replace(/\n\s+at .*/g, '');
    job.emit({ kind: 'warning', message, isExpected: true });
  });
}
