// The project that the link tests start from: an installed app, with a folder of `lib` beside it.
import type { TestPackage } from './registry';
import type { FileContents } from './scratch';
import { Terminal } from './terminal';

export const RECORDS = 'app/node_modules/.dependency-info.json';

const PACKAGES = [
  { name: 'lib', version: '1.0.0' },
  { name: 'lib', version: '2.0.0' },
  {
    name: 'user',
    version: '1.0.0',
    dependencies: { lib: '^2.0.0' },
    files: { 'index.js': "module.exports = require('lib');" },
  },
  ...['@s/a', '@s/b', 'other', 'tool'].map((name) => ({ name, version: '1.0.0' })),
];

export const source = (folder: string, manifest: object) => ({
  [`${folder}/package.json`]: { version: '1.1.0', ...manifest },
  [`${folder}/index.js`]: "module.exports = 'local';",
});

export async function installed(
  dependencies: object = { lib: '^1.0.0' },
  files: FileContents = {},
  packages: TestPackage[] = [],
) {
  const terminal = await Terminal.open(
    { 'app/package.json': { name: 'app', dependencies }, ...source('lib', { name: 'lib' }), ...files },
    [...PACKAGES, ...packages],
  );
  await terminal.lockstep('install');
  return terminal;
}

export const tracked = (terminal: Terminal) => [
  terminal.read('app/package.json'),
  terminal.read('app/package-lock.json'),
];
