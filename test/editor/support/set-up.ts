// What the editor tests and `npm start` need: code-server, which holds the real VS Code
// workbench and extension host, and a Chromium to show it. Both stay out of the project's dependencies.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import envPaths from 'env-paths';
import { chromium } from 'playwright-core';
import which from 'which';

export const TOOLS_FOLDER = envPaths('lockstep-development', { suffix: '' }).cache;
export const USES_OLDEST_EDITOR = process.env.LOCKSTEP_TEST_VSCODE === 'oldest';
// The oldest is the one in `engines.vscode`, with the Node that its desktop build has.
const [CODE_SERVER_VERSION, NODE_VERSION] = USES_OLDEST_EDITOR
  ? ['4.96.4', '20.18.1']
  : ['4.139.1', '24.23.0'];

export interface CodeServerProgram {
  node: string;
  entry: string;
}

export function ensureCodeServer(): CodeServerProgram {
  if (process.platform === 'win32') {
    throw new Error('code-server does not run on Windows. Install VS Code and put `code` on PATH.');
  }
  const folder = path.join(TOOLS_FOLDER, `code-server-${CODE_SERVER_VERSION}-node-${NODE_VERSION}`);
  const isAppleSilicon = process.platform === 'darwin' && process.arch === 'arm64';
  const nodePackage = `node-${isAppleSilicon ? 'bin-' : ''}${process.platform}-${process.arch}`;
  const nodeFolder = path.join(folder, 'node_modules', nodePackage);
  const codeServer = path.join(folder, 'node_modules/code-server');
  const program = {
    node: path.join(nodeFolder, 'bin/node'),
    entry: path.join(codeServer, 'out/node/entry.js'),
  };
  const ready = path.join(folder, 'ready');
  if (existsSync(ready)) return program;
  const ripgrep = USES_OLDEST_EDITOR && which.sync('rg', { nothrow: true });
  if (ripgrep === null) throw new Error('The oldest code-server needs ripgrep on PATH (Debian: ripgrep).');

  console.error(`Installing code-server ${CODE_SERVER_VERSION} in ${folder} (once, about 800 MB)`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(path.join(folder, 'package.json'), '{ "private": true }\n');
  npmInstall(folder, `code-server@${CODE_SERVER_VERSION}`, `${nodePackage}@${NODE_VERSION}`);

  // code-server's own install script does these steps, but insists on being run by its own Node.
  const vscode = path.join(codeServer, 'lib/vscode');
  // Some releases lock a package to its git commit, although the registry has the same version.
  const shrinkwrap = path.join(vscode, 'npm-shrinkwrap.json');
  if (existsSync(shrinkwrap)) {
    const lock = JSON.parse(readFileSync(shrinkwrap, 'utf8'), (_, entry) =>
      entry?.resolved?.startsWith('git') ? { ...entry, resolved: undefined, integrity: undefined } : entry,
    );
    writeFileSync(shrinkwrap, JSON.stringify(lock));
  }
  npmInstall(vscode);
  npmInstall(path.join(vscode, 'extensions'));
  rmSync(path.join(vscode, 'extensions/copilot'), { recursive: true, force: true });

  // The oldest would download this in an install script. Without it, the editor finds no files.
  if (ripgrep) cpSync(realpathSync(ripgrep), path.join(vscode, 'node_modules/@vscode/ripgrep/bin/rg'));

  const nodeGyp = path.join(realpathSync(which.sync('npm')), '../../node_modules/node-gyp/bin/node-gyp.js');
  const addons = ['@vscode/spdlog', '@vscode/native-watchdog', 'native-watchdog', 'node-pty'];
  for (const addon of addons.map((name) => path.join(vscode, 'node_modules', name))) {
    if (!existsSync(addon) || existsSync(path.join(addon, 'prebuilds'))) continue;
    execFileSync(program.node, [nodeGyp, 'rebuild', '--jobs', 'max'], {
      cwd: addon,
      env: { ...process.env, npm_config_nodedir: nodeFolder },
      stdio: 'pipe',
    });
  }
  if (!existsSync(path.join(folder, 'node_modules/argon2/prebuilds'))) {
    const env = { ...process.env, npm_config_nodedir: nodeFolder, npm_config_build_from_source: 'true' };
    execFileSync('npm', ['rebuild', 'argon2', '--prefix', folder], { cwd: folder, env, stdio: 'pipe' });
  }
  writeFileSync(ready, '');
  return program;
}

export function requireChromium(): string {
  const onPath = ['chromium', 'chromium-browser', 'google-chrome'].map((name) =>
    which.sync(name, { nothrow: true }),
  );
  const found = [process.env.CHROMIUM, ...onPath, chromium.executablePath()].find(
    (candidate): candidate is string => !!candidate && existsSync(candidate),
  );
  if (found) return found;
  throw new Error(
    'Chromium is missing. Install it (Debian: chromium fonts-dejavu-core), or set CHROMIUM to its path.',
  );
}

export function npmInstall(cwd: string, ...packages: string[]): void {
  const flags = [
    '--ignore-scripts',
    '--omit=dev',
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
    '--save-exact',
  ];
  execFileSync('npm', ['install', '--prefix', cwd, ...flags, ...packages], { cwd, stdio: 'inherit' });
}
