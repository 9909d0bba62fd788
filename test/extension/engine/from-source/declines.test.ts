// One small library for each way in which a build can do more than compiling does.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import pinned from '../../../../extension/engine/links/from-source/esbuild-release.json';
import lock from '../../../../package-lock.json';
import type { FileContents } from '../../../support/scratch';
import { declines } from './library';

const CASES: [title: string, source: string, published: string, reason: RegExp, more?: FileContents][] = [
  [
    'an export is lost',
    'export const a = 1;',
    'export const a = 1, b = 2;',
    /dist\/index\.js exports b, and src\/index\.ts does not/,
  ],
  ['an export is new', 'export const a = 1, b = 2;', 'export const a = 1;', /src\/index\.ts exports b/],
  [
    'a constant is replaced',
    'export const a = HAS_TOOLS;',
    'export const a = true;',
    /uses HAS_TOOLS, which its build replaces/,
  ],
  [
    'a feature flag is replaced',
    'export const a = process.env.FULL;',
    'export const a = false;',
    /process\.env\.FULL/,
  ],
  ['the version is filled in', "export const a = '@VERSION';", "export const a = '1.2.3';", /"1\.2\.3"/],
  [
    'a style sheet is injected',
    'export const a = 1;',
    "document.head.append('.toast{color:red}'); export const a = 1;",
    /text that its source does not: "\.toast/,
  ],
  [
    'properties are mangled',
    'export const a = { _children: 1 };',
    'export const a = { __k: 1 };',
    /properties that its source does not: __k/,
  ],
  [
    'a built-in is new',
    "import { randomUUID } from 'node:crypto'; export const a = randomUUID;",
    'export const a = crypto.randomUUID;',
    /imports node:crypto/,
  ],
  [
    'a package is bundled',
    "import tiny from 'tiny'; export const a = tiny;",
    'export const a = 1;',
    /takes in tiny/,
  ],
  [
    'an import is added',
    'export const a = 1;',
    "import 'polyfill'; export const a = 1;",
    /imports polyfill, and its source does not/,
  ],
  [
    'a directive is added to a chunk',
    'export const a = () => 1;',
    "export { a } from './chunk.js';",
    /adds "use client"/,
    { 'dist/chunk.js': "'use client'; export const a = () => 1;" },
  ],
  [
    'features are left out',
    'export const a = { one: 1, two: 2, three: 3, four: 4 };',
    'export const a = { one: 1 };',
    /has much that dist\/index\.js lacks/,
  ],
  [
    'a file needs another compiler',
    "export { default as a } from './App.vue';",
    'export const a = 1;',
    /src\/index\.ts:1, \.\/App\.vue needs another compiler/,
    { 'src/App.vue': '' },
  ],
  [
    'a file is generated',
    "export { a } from './generated';",
    'export const a = 1;',
    /\.\/generated is not among its source files/,
  ],
  [
    'it finds files beside itself',
    "export const a = new URL('./worker.js', import.meta.url);",
    "export const a = new URL('./worker.js', import.meta.url);",
    /import\.meta\.url/,
  ],
  [
    'it imports by a pattern',
    'export const a = (name) => import(`./locales/${name}.js`);',
    'export const a = 1;',
    /by a computed path/,
    { 'src/locales/de.ts': '' },
  ],
  [
    'a computed import may load a published file',
    'export const a = (path) => import(path);',
    'export const a = (path) => import(path);',
    /may lead to dist\/de\.js/,
    { 'dist/de.js': '' },
  ],
  [
    'bundling would run an import before the set-up for it',
    "import './setup'; export { join as a } from 'node:path';",
    "import './setup.js'; export { join as a } from 'node:path';",
    /runs dist\/setup\.js before its other imports/,
    { 'src/setup.ts': 'globalThis.ready = 1;', 'dist/setup.js': 'globalThis.ready = 1;' },
  ],
  [
    'a namespace is called',
    "import * as path from 'node:path'; export const a = path();",
    "import path from 'node:path'; export const a = path();",
    /import namespace/,
  ],
  [
    'NODE_ENV is built in without a sign',
    "export const a = () => process.env.NODE_ENV !== 'production';",
    'export const a = () => true;',
    /does not show which/,
  ],
  [
    'decorators need metadata',
    'const mark = () => {}; @mark export class a {}',
    'export class a {}',
    /emitDecoratorMetadata/,
    { 'tsconfig.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } } },
  ],
];

for (const [title, source, published, reason, more = {}] of CASES) {
  test(`it declines when ${title}`, () => {
    const filesIn = (isBuilt: boolean) =>
      Object.fromEntries(Object.entries(more).filter(([file]) => file.startsWith('dist/') === isBuilt));
    return declines(
      {
        fields: { type: 'module', exports: './dist/index.js' },
        published: { 'dist/index.js': published, ...filesIn(true) },
        source: { 'src/index.ts': source, ...filesIn(false) },
      },
      reason,
    );
  });
}

test('it declines when a file that a pattern reaches has no source', () =>
  declines(
    {
      fields: { type: 'module', exports: { './*': './dist/*.js' } },
      published: { 'dist/a.js': 'export const a = 1;', 'dist/b.js': 'export const b = 1;' },
      source: { 'src/a.ts': 'export const a = 1;' },
    },
    /no source file was found for dist\/b\.js/,
  ));

test('it declines when only a minified build could vouch for the source', () =>
  declines(
    {
      fields: { main: 'dist/index.min.js' },
      published: { 'dist/index.min.js': 'exports.a = { zq: 1 };' },
      source: { 'src/index.ts': 'export const a = { _children: 1 };' },
    },
    /zq/,
  ));

test('the esbuild that is fetched is the one that these tests run', () => {
  for (const [name, integrity] of Object.entries(pinned.integrities)) {
    const locked = lock.packages[`node_modules/${name}`];
    assert.deepEqual([locked.version, locked.integrity], [pinned.version, integrity]);
  }
});
