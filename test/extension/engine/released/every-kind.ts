// An app with every kind of link, a vendored fix and a killed install. Run this file to write the present version's fixture:
// npm run build && node --import tsx test/extension/engine/released/every-kind.ts
import fs from 'node:fs';
import path from 'node:path';
import { version } from '../../../../package.json';
import { provideEsbuild } from '../../../support/esbuild';
import { killAt } from '../../../support/faults';
import { startGitServer } from '../../../support/git-server';
import { v1 } from '../../../support/registry';
import { published, repositoryOf, sourceOf } from '../../../support/source-library';
import { Terminal } from '../../../support/terminal';
import { capture } from './fixture';

export const CLONES = ['compiled', 'built', 'fixed'];

const BUILD = `const fs = require('fs');
fs.mkdirSync('dist', { recursive: true });
fs.writeFileSync('dist/index.js', fs.readFileSync('src/index.ts', 'utf8').replace('export const text: string', 'exports.text'));
fs.writeFileSync('dist/index.d.ts', '');`;

/** Its git finds the clones' repositories, whose commits are the same each time. */
export async function openTerminal(): Promise<Terminal> {
  const host = await startGitServer();
  for (const name of CLONES) {
    const files = { ...repositoryOf(name, { scripts: {} }), 'build.js': BUILD };
    host.publish(`acme/${name}`, [{ files, tags: ['v1.0.0'] }]);
  }
  const terminal = await Terminal.open({
    'app/.gitignore': 'node_modules\n',
    'other/index.js': "exports.text = 'local';",
  });
  Object.assign(terminal.env, host.env);
  provideEsbuild(terminal.env);
  return terminal;
}

async function writeFixture(): Promise<void> {
  const terminal = await openTerminal();
  const packages = [
    ...CLONES.map((name) => published(name, { repository: `github:acme/${name}` })),
    published('other'),
    v1('next'),
    v1('held', { scripts: { install: 'exit 0' } }),
  ];
  terminal.registry.publish(...packages, v1('extra'));
  terminal.write({
    'app/package.json': {
      name: 'app',
      dependencies: Object.fromEntries(packages.map(({ name }) => [name, '^1.0.0'])),
    },
    'other/package.json': { name: 'other', version: '1.0.0' },
  });
  await terminal.lockstep('install');
  await terminal.lockstep('link', 'compiled', '--clone', '--source');
  for (const name of ['built', 'fixed']) {
    await terminal.lockstep('link', name, '--clone', '--build-command', 'node build.js');
  }
  for (const name of CLONES) terminal.write({ [`${name}/src/index.ts`]: sourceOf(`my ${name}`) });
  await terminal.lockstep('link', '../compiled', '--source');
  await terminal.lockstep('link', '../built', '--build');
  await terminal.lockstep('vendor', 'fixed', '--build');
  await terminal.lockstep('link', '../other');
  await killAt(terminal, /^rename .*previous/, ['install', 'extra']);
  fs.writeFileSync(
    path.join(__dirname, `${version}.json`),
    `${JSON.stringify(capture(terminal), null, 2)}\n`,
  );
}

if (require.main === module) void writeFixture();
