// The project that these tests start from. `lib` is used directly, by a workspace, under an alias and through `user`.
import type { TestPackage } from '../support/registry';
import type { FileContents } from '../support/scratch';
import type { Terminal } from '../support/terminal';
import { openWith, type Manager } from './managers';

const passesOn = (name: string) => ({ 'index.js': `module.exports = require('${name}');` });
const PACKAGES: TestPackage[] = [
  { name: 'lib', version: '1.0.0', bin: { lib: 'index.js' }, files: { 'dist/one/a.js': '1' } },
  {
    name: 'lib',
    version: '2.0.0',
    bin: { lib: 'index.js' },
    peerDependencies: { peer: '*' },
    dependencies: { tool: '1' },
    files: { 'dist/two/a.js': '2' },
  },
  {
    name: 'user',
    version: '1.0.0',
    dependencies: { lib: '^2.0.0', deep: '1', peer: '1' },
    files: passesOn('lib'),
  },
  ...['peer', 'tool', 'deep', 'other', '@s/a'].map((name) => ({ name, version: '1.0.0' })),
  { name: 'tool', version: '2.0.0' },
  { name: 'vite', version: '8.0.0' },
  { name: 'next', version: '16.0.0' },
];

/** With a command that is not executable and a node_modules of its own, both of which a manager could harm. */
export const SOURCES: FileContents = {
  'lib/package.json': {
    name: 'lib',
    version: '2.0.0',
    type: 'commonjs',
    module: 'index.mjs',
    bin: { lib: 'index.js', extra: 'extra.js' },
    dependencies: { tool: '2' },
    peerDependencies: { peer: '*' },
  },
  'lib/index.js': "module.exports = `local with ${require('tool')} and ${require('peer')}`;",
  'lib/dist/one/a.js': 'local',
  'lib/dist/two/b.js': 'local',
  'lib/index.mjs': 'export default 1;',
  'lib/extra.js': "#!/usr/bin/env node\nconsole.log('extra');",
  'lib/node_modules/tool/package.json': { name: 'tool', version: '2.0.0' },
  'lib/node_modules/tool/index.js': "module.exports = 'own tool';",
  'lib/node_modules/peer/package.json': { name: 'peer', version: '1.0.0' },
  'lib/node_modules/peer/index.js': "module.exports = 'own peer';",
  'a/package.json': { name: '@s/a', version: '1.0.0' },
  'a/index.js': "module.exports = 'local a';",
};
export const LINKED = 'local with own tool and peer@1.0.0';

/** With a `devTool`, copies are kept where that tool would watch them, behind symlinks. */
export async function installedBy(
  manager: Manager,
  { devTool, files }: { devTool?: 'vite' | 'next'; files?: FileContents } = {},
): Promise<Terminal> {
  const tool = devTool && { [devTool]: '*' };
  const terminal = await openWith(
    manager,
    {
      'app/package.json': {
        name: 'app',
        private: true,
        workspaces: manager.command === 'pnpm' ? undefined : ['packages/*'],
        dependencies: { lib: '^1.0.0', user: '^1.0.0', peer: '^1.0.0', ...tool },
      },
      ...(manager.command === 'pnpm' && { 'app/pnpm-workspace.yaml': 'packages:\n  - packages/*\n' }),
      'app/packages/web/package.json': {
        name: 'web',
        version: '1.0.0',
        dependencies: { lib: '^2.0.0', peer: '^1.0.0', '@s/a': '^1.0.0', old: 'npm:lib@^1.0.0' },
      },
      ...SOURCES,
      ...files,
    },
    PACKAGES,
  );
  await terminal.run(manager.command, 'install');
  return terminal;
}

/** What the root gets for `lib` and `user`, and the workspace for `lib`, `old` and `@s/a`. */
export async function loaded(terminal: Terminal): Promise<string[]> {
  const script = `JSON.stringify([['.', 'lib'], ['.', 'user'], ['packages/web', 'lib'], ['packages/web', 'old'], ['packages/web', '@s/a']]
    .map(([from, name]) => { try { return require(require.resolve(name, { paths: [from] })); } catch (error) { return error.code; } }))`;
  return JSON.parse((await terminal.run(process.execPath, '-p', script)).stdout);
}
