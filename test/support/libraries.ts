// Small libraries in the shapes that real ones have, as fresh clones: nothing is installed, and nothing is built.
import { v1, type TestPackage } from './registry';
import type { FileContents } from './scratch';

/** Empties its output, then copies src/ there. It fails on a source that says BROKEN, and logs each run beside the clone. */
const BUILDER = `#!/usr/bin/env node
const fs = require('fs');
const manifest = JSON.parse(fs.readFileSync('package.json', 'utf8'));
function build() {
  fs.appendFileSync(process.env.BUILD_LOG, manifest.name + '\\n');
  fs.rmSync('dist', { recursive: true, force: true });
  fs.cpSync('src', 'dist', { recursive: true });
  if (process.argv.includes('--assemble')) fs.writeFileSync('dist/package.json', JSON.stringify(manifest));
  if (process.argv.includes('--stamp')) fs.writeFileSync('src/stamp.js', '// ' + Math.random());
  if (fs.readFileSync('src/index.js', 'utf8').includes('BROKEN')) {
    console.error('index.js(1,1): unexpected BROKEN');
    process.exitCode = 2;
  }
}
if (process.argv.includes('--watch')) {
  fs.watch('src', () => setTimeout(build, 20));
  console.log('watching as ' + process.pid);
} else build();
`;

export const LIBRARY_PACKAGES: TestPackage[] = [
  v1('builder', { bin: 'build.js', files: { 'build.js': BUILDER } }),
  v1('core'),
  v1('view', { dependencies: { core: '1.0.0' } }),
];

export const exporting = (text: string) => `module.exports = '${text}';\n`;

/** One package, whose build writes dist/. */
export function builtLibrary(folder: string, name: string, fields: object = {}): FileContents {
  return {
    [`${folder}/package.json`]: {
      name,
      version: '1.1.0',
      main: 'dist/index.js',
      files: ['dist'],
      scripts: { build: 'builder' },
      devDependencies: { builder: '1' },
      ...fields,
    },
    [`${folder}/src/index.js`]: exporting(`local ${name}`),
    [`${folder}/.gitignore`]: 'node_modules\ndist\n',
  };
}

/** `view` needs `core` and `inner`. Nothing needs `unused`. `specifier` is how the members ask for each other. */
export function monorepo(specifier = '^1.0.0'): FileContents {
  return {
    'mono/package.json': { name: 'mono', private: true, workspaces: ['packages/*'] },
    'mono/.gitignore': 'node_modules\n',
    ...builtLibrary('mono/packages/view', 'view', { dependencies: { core: specifier, inner: specifier } }),
    ...builtLibrary('mono/packages/core', 'core'),
    ...builtLibrary('mono/packages/inner', 'inner'),
    ...builtLibrary('mono/packages/unused', 'unused'),
    'mono/packages/view/src/index.js':
      "module.exports = ['local view', require('core'), require('inner')].join();\n",
  };
}
