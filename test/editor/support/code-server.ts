// Real VS Code, served on loopback.
import { execFileSync, spawn } from 'node:child_process';
import path from 'node:path';
import { makeTemporaryFolder } from '../../support/scratch';
import { makeProfile } from './profile';
import { ensureCodeServer } from './set-up';

export interface CodeServerOptions {
  env: NodeJS.ProcessEnv;
  vsix?: string;
  /** Without one, anyone on this machine can connect. */
  password?: string;
  /** Opens folders in Restricted Mode. */
  isUntrusted?: boolean;
  settings?: object;
  flags?: string[];
}

export interface CodeServer {
  origin: string;
  /** The profile's, which holds the logs. */
  dataFolder: string;
  /** The processes that it has started, at any depth, whose command lines match. */
  processIds(pattern: RegExp): number[];
  stop(): void;
}

export async function startCodeServer(options: CodeServerOptions): Promise<CodeServer> {
  const { vsix, password, isUntrusted, settings, flags = [] } = options;
  const { node, entry } = ensureCodeServer();
  const home = makeTemporaryFolder();
  const profile = makeProfile(settings);
  const common = [
    entry,
    ...profile,
    '--config',
    path.join(home, 'config.yaml'),
    '--disable-telemetry',
    '--disable-update-check',
  ];
  // Inside an editor's terminal, these would make code-server hand its arguments to that editor.
  const inherited = Object.entries(options.env).filter(
    ([name]) => !/^(VSCODE_|CODE_SERVER_|PORT$|HASHED_PASSWORD$)/.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited),
    XDG_DATA_HOME: home,
    EXTENSIONS_GALLERY: '{}',
    PASSWORD: password,
  };
  if (vsix) execFileSync(node, [...common, '--install-extension', vsix], { env, stdio: 'pipe' });

  const server = spawn(
    node,
    [
      ...common,
      ...[
        '--bind-addr',
        '127.0.0.1:0',
        '--auth',
        password ? 'password' : 'none',
        '--disable-proxy',
        '--ignore-last-opened',
      ],
      ...(isUntrusted ? [] : ['--disable-workspace-trust']),
      ...flags,
    ],
    { env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] },
  );
  let isStopped = false;
  const stop = (): void => {
    // Its whole process group, so that the extension host goes too.
    if (!isStopped && server.pid && server.exitCode === null) process.kill(-server.pid, 'SIGKILL');
    isStopped = true;
  };
  process.prependListener('exit', stop);

  let log = '';
  const origin = await new Promise<string>((resolve, reject) => {
    for (const stream of [server.stdout, server.stderr]) {
      stream.on('data', (text) => {
        log += text;
        const address = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(log)?.[1];
        if (address) resolve(address);
      });
    }
    server.on('exit', () => reject(new Error(`code-server ended:\n${log}`)));
  });
  return {
    origin,
    dataFolder: profile[1]!,
    processIds: (pattern) => descendantsOf(server.pid!, pattern),
    stop,
  };
}

function descendantsOf(ancestor: number, pattern: RegExp): number[] {
  const rows = execFileSync('ps', ['-axww', '-o', 'pid=,ppid=,command='], { encoding: 'utf8' }).split('\n');
  const processes = rows.map((row) => ({ row, ids: row.trim().split(/\s+/, 2).map(Number) }));
  const family = [ancestor];
  for (const parent of family) {
    family.push(...processes.flatMap(({ ids }) => (ids[1] === parent ? ids[0]! : [])));
  }
  return processes.flatMap(({ row, ids: [id = 0] }) => (family.includes(id) && pattern.test(row) ? id : []));
}

/** `workspace` is a folder or a .code-workspace file. */
export function workspaceAddress(
  origin: string,
  workspace: string,
  query: Record<string, string> = {},
): string {
  const kind = workspace.endsWith('.code-workspace') ? 'workspace' : 'folder';
  return `${origin}/?${new URLSearchParams({ [kind]: workspace, ...query })}`;
}
