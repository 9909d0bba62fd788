// A TypeScript library whose repository is at its release, and an app that has the published package.
import { provideEsbuild } from './esbuild';
import { v1, type TestPackage } from './registry';
import type { FileContents } from './scratch';
import { Terminal } from './terminal';

const FIELDS = { main: 'dist/index.js', exports: './dist/index.js', types: 'dist/index.d.ts' };

export const sourceOf = (text: string) => `export const text: string = '${text}';\n`;

export const published = (name: string, fields: object = {}): TestPackage =>
  v1(name, {
    ...FIELDS,
    files: {
      'dist/index.js': "exports.text = 'released';\n",
      'dist/index.d.ts': 'export const text: string;\n',
    },
    ...fields,
  });

/** Its build leaves a trace beside the clone, and gives another text than the source has. */
export const repositoryOf = (name: string, fields: object = {}): FileContents => ({
  'package.json': {
    name,
    version: '1.0.0',
    ...FIELDS,
    files: ['dist'],
    scripts: { build: 'node build.js', prepare: 'node build.js' },
    ...fields,
  },
  'build.js': `const fs = require('fs');
fs.writeFileSync('../ran', '');
fs.mkdirSync('dist', { recursive: true });
fs.writeFileSync('dist/index.js', "exports.text = 'really built';");
fs.writeFileSync('dist/index.d.ts', '');`,
  'src/index.ts': sourceOf('released'),
  '.gitignore': 'dist\nnode_modules\n',
});

export const inFolder = (folder: string, files: FileContents): FileContents =>
  Object.fromEntries(Object.entries(files).map(([file, content]) => [`${folder}/${file}`, content]));

export async function appWithSource({
  files = inFolder('lib', repositoryOf('lib')),
  packages = [published('lib')],
  dependencies = { lib: '1' } as object,
  hasEsbuild = true,
} = {}) {
  const terminal = await Terminal.open(
    { 'app/package.json': { name: 'app', dependencies }, 'app/.gitignore': 'node_modules\n', ...files },
    packages,
  );
  if (hasEsbuild) provideEsbuild(terminal.env);
  await terminal.lockstep('install');
  if (terminal.exists('lib')) {
    await terminal.commit('lib');
    await terminal.within('lib', () => terminal.git('tag', 'v1.0.0'));
  }
  return terminal;
}

export async function textOf(terminal: Terminal, name = 'lib'): Promise<string> {
  return (await terminal.run(process.execPath, '-p', `require('${name}').text`)).stdout.trim();
}
