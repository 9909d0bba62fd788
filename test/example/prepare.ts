// Turns a copy of these folders into a workspace with something for every view to show.
import fs from 'node:fs';
import path from 'node:path';
import { Terminal } from '../support/terminal';

export const WORKSPACE_FILE = 'example.code-workspace';

export async function prepareExample(): Promise<Terminal> {
  const terminal = await Terminal.open(
    { [WORKSPACE_FILE]: { folders: [{ path: 'app' }, { path: 'drift' }] } },
    [
      {
        name: 'greeter',
        version: '1.0.0',
        dependencies: { capitalize: '^2.0.0', colours: '^1.0.0' },
        files: { 'index.js': 'module.exports = (name) => `Hello, ${name}, from the registry`;\n' },
      },
      { name: 'capitalize', version: '2.0.0' },
      { name: 'colours', version: '1.0.0' },
      { name: 'spell-checker', version: '3.1.0', dependencies: { capitalize: '^2.0.0' } },
    ],
  );
  for (const name of ['app', 'drift', 'greeter', 'banner']) {
    fs.cpSync(path.join(__dirname, name), terminal.path(name), { recursive: true });
  }

  terminal.cwd = 'drift';
  await terminal.lockstep('install', '--package-lock-only');
  const drifted = {
    banner: `file:${terminal.path('banner').replaceAll(path.sep, '/')}`,
    colours: '^2.0.0',
    greeter: 'file:Z:\\work\\greeter',
    logger: 'file:../logger',
    stopwatch: '^1.0.0',
  };
  terminal.write({ 'drift/package.json': { ...terminal.readJson('drift/package.json'), dependencies: drifted } });

  terminal.cwd = 'app';
  await terminal.lockstep('install');
  terminal.remove('app/node_modules/banner');
  terminal.registry.publish(
    { name: 'colours', version: '1.2.0' },
    { name: 'colours', version: '2.0.0' },
    { name: 'spell-checker', version: '3.1.4', dependencies: { capitalize: '^2.0.0' } },
    { name: 'stopwatch', version: '1.0.0' },
  );
  return terminal;
}
