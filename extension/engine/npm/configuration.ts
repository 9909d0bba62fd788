// npm's own configuration, as the options that Arborist and pacote take.
import path from 'node:path';
import Config from '@npmcli/config';
import definitions from '@npmcli/config/lib/definitions/index.js';
import { defaultsOfNpm } from '../../../server/model/settings/npm-settings';
import { asObject, isObject } from '../../../server/model/text/json';
import { writableFolder } from '../disk/journal/spare-folders';
import { describePeerConflict } from '../failure';
import { EngineError, type Job } from '../messages';
import { findToolchain, type Toolchain } from './toolchain';

/** The ones that we read ourselves have types. */
export interface NpmOptions extends Record<string, unknown> {
  cache: string;
  registry: string;
  omit: string[];
  umask: number;
  signal?: AbortSignal;
  nodeVersion: string;
  npmVersion?: string;
  /** The platform of the user's Node. `os`, `cpu` and `libc` are settings, which outrank it for optional packages. */
  platform: { os: string; cpu: string };
  /** What npm adds to the environment of a script. */
  scriptVariables: NodeJS.ProcessEnv;
  /** The `workspace` setting as it is written, and whether `workspaces` asks for all. */
  selection: { workspace: string[]; isAll: boolean };
}

/** The npm command that is being stood in for, which scripts can read. */
interface Invocation {
  command?: string;
  cwd?: string;
}

export const GLOBAL_FLAG = '--global=true';

// npm's own pauses keep someone waiting 70 seconds to learn that a registry is down.
const SHORTER_RETRIES = { 'fetch-retry-mintimeout': 500, 'fetch-retry-factor': 4 };
const ADDRESSES = ['registry', 'proxy', 'https-proxy'];
// Reading the settings exports one of them, which would outrank the next project's .npmrc.
const STARTING_ENVIRONMENT = { ...process.env };

export async function loadNpmOptions(
  job: Job,
  ownFlags: string[] = [],
  { command = 'install', cwd = process.cwd() }: Invocation = {},
): Promise<NpmOptions> {
  forwardWarnings(job, command);
  const flags = [...(job.npmFlags ?? []), ...ownFlags];
  const toolchain = findToolchain(job.root);
  const { node, npm } = toolchain;
  const npmPath = npm?.folder ?? path.dirname(node.path);
  const env = { ...STARTING_ENVIRONMENT };
  const config = new Config({
    ...definitions,
    definitions: definitionsFor(npm?.version),
    env,
    npmPath,
    execPath: node.path,
    argv: [node.path, 'npm', ...flags],
    cwd: job.root,
    // Which settings are unknown is for the user's own npm to say.
    warn: false,
  });
  await config.load();
  for (const name of ADDRESSES) {
    const address = config.get(name);
    if (typeof address !== 'string' || address === '' || URL.canParse(address)) continue;
    throw new EngineError({
      code: 'EINVALIDURL',
      message: `npm's ${name} setting is not a full address, such as https://example.com/.`,
    });
  }
  config.validate();
  for (const [key, value] of Object.entries(SHORTER_RETRIES)) config.set(key, value, 'default');

  const { flat } = config;
  const isGlobal = flags.includes(GLOBAL_FLAG);
  if (!isGlobal && (flat.global || flat.location === 'global')) {
    job.emit({
      kind: 'warning',
      message: "npm's global setting was not followed. Only --global acts on the global folder.",
    });
  }
  const userAgent = String(flat.userAgent)
    .replace(`node/${process.version}`, `node/${node.version}`)
    .replace(/^npm\/\S*/, `npm/${npm?.version ?? 'none'}`);
  // The bundle holds no node-gyp, so builds use the one in the user's npm.
  const nodeGyp = config.isDefault('node-gyp')
    ? path.join(npmPath, 'node_modules/node-gyp/bin/node-gyp.js')
    : String(config.get('node-gyp'));
  const omit = (flat.omit ?? []) as string[];
  const cache = String(flat.cache);
  return {
    ...flat,
    cache: flat.offline ? cache : writableFolder(cache, 'cache'),
    registry: String(flat.registry),
    omit,
    umask: Number(flat.umask ?? 0),
    userAgent,
    nodeGyp,
    nodeVersion: node.version,
    npmVersion: npm?.version,
    platform: { os: node.os, cpu: node.cpu },
    audit: false,
    // An update leaves the declared ranges alone unless it is told.
    save: command === 'update' && config.isDefault('save') ? false : flat.save,
    global: isGlobal,
    signal: job.signal,
    // pacote would start npm, to prepare a git dependency, on the Node that we are running on.
    npmBin: node.path,
    npmInstallCmd: [flat.npmBin, 'install', '--force'],
    selection: { workspace: config.get('workspace') as string[], isAll: config.get('workspaces') === true },
    scriptVariables: {
      ...withNodeGypOnPath(env, npmPath),
      ...describeToScripts(toolchain, userAgent),
      ...(omit.includes('dev') && { NODE_ENV: 'production' }),
      INIT_CWD: cwd,
      npm_command: command,
      npm_config_node_gyp: nodeGyp,
    },
  };
}

/** As Arborist decides it: an update saves the lock even when it leaves the manifests alone. */
export function savesLock({ save, update, packageLock }: NpmOptions): boolean {
  return (save !== false || !!update) && packageLock !== false;
}

/** With the defaults of the user's npm. */
function definitionsFor(npmVersion: string | undefined): object {
  const defaults = defaultsOfNpm(npmVersion);
  // npm checks an address with `url.parse`, which from Node 24 on prints a deprecation warning for anyone but npm.
  const asText = (type: unknown): unknown =>
    isObject(type) && 'parse' in type && 'URL' in type ? String : type;
  return Object.fromEntries(
    Object.entries(definitions.definitions).map(([name, definition]) => {
      const type = Array.isArray(definition.type) ? definition.type.map(asText) : asText(definition.type);
      const usual = name in defaults && { default: { value: defaults[name] } };
      return [name, Object.create(definition, { type: { value: type }, ...usual })];
    }),
  );
}

function withNodeGypOnPath(env: NodeJS.ProcessEnv, npmPath: string): NodeJS.ProcessEnv {
  const key = Object.keys(env).find((name) => name.toUpperCase() === 'PATH') ?? 'PATH';
  const shims = path.join(npmPath, 'node_modules/@npmcli/run-script/lib/node-gyp-bin');
  return { ...env, [key]: [shims, env[key]].join(path.delimiter) };
}

function describeToScripts({ npm }: Toolchain, userAgent: string): NodeJS.ProcessEnv {
  return {
    npm_config_user_agent: userAgent,
    npm_config_npm_version: npm?.version,
    // They made an editor's binary act as Node for the engine.
    ELECTRON_RUN_AS_NODE: undefined,
    ELECTRON_NO_ASAR: undefined,
  };
}

/** npm's libraries log by emitting events on the process. */
function forwardWarnings(job: Job, command: string): void {
  const events: NodeJS.EventEmitter = process;
  events.removeAllListeners('log').on('log', (level: string, topic: unknown, ...details: unknown[]) => {
    // The note on an old lock promises an upgrade that we do not make, and the plan checks `engines` itself.
    if (level !== 'warn' || /^((old|ancient) lockfile|EBADENGINE)$/.test(String(topic))) return;
    // That advice is for a package's author, and a link lists a clone's files in the same way.
    if (topic === 'gitignore-fallback' && !/^(pack|publish)$/.test(command)) return;
    const message =
      topic === 'ERESOLVE'
        ? describePeerConflict(asObject(details.at(-1)))
        : [topic, ...details].flatMap(wordsOf).join(' ');
    // pacote says this of a local tarball that is merely absent.
    if (/file:\S* \(null\) seems to be corrupted/.test(message)) return;
    job.emit({ kind: 'warning', message, isExpected: true });
  });
}

/** Anything else in a log line is data for npm's own display. */
function wordsOf(detail: unknown): string[] {
  if (detail instanceof Error) return [detail.message];
  return typeof detail === 'string' ? [detail] : [];
}
