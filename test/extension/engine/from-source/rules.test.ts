// One small library for each rule of compiling from source.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { compile } from './library';

const ESM = { type: 'module', exports: './dist/index.js' };
const COUNTERS = {
  'src/state.ts': 'export const state = { count: 0 };',
  'src/index.ts': "import { state } from './state';\nexport const add = () => ++state.count;",
  'src/more.ts': "import { state } from './state.js';\nexport const read = () => state.count;",
};
const TWO_ENTRIES = { exports: { '.': './dist/index.js', './more': './dist/more.js' } };
const COUNT = "(require('lib').add(), require('lib/more').read())";

test('entries that share a chunk as published share their state, in CommonJS too', async () => {
  const { run } = await compile({
    fields: TWO_ENTRIES,
    published: {
      'dist/index.js': "const c = require('./chunk-1a.js'); exports.add = () => ++c.q.count;",
      'dist/more.js': "const c = require('./chunk-1a.js'); exports.read = () => c.q.count;",
      'dist/chunk-1a.js': 'exports.q = { count: 0 };',
    },
    source: COUNTERS,
  });
  assert.equal(run(COUNT), 1);
});

test('entries that are published apart keep a state each', async () => {
  const { run } = await compile({
    fields: TWO_ENTRIES,
    published: {
      'dist/index.js': 'const state = { count: 0 }; exports.add = () => ++state.count;',
      'dist/more.js': 'const state = { count: 0 }; exports.read = () => state.count;',
    },
    source: COUNTERS,
  });
  assert.equal(run(COUNT), 0);
});

test("an entry that imports another by the package's name still does, and a pattern leaves no file published", async () => {
  const { run, edit, scripts } = await compile({
    fields: { exports: { './*': './*.js' } },
    published: {
      'state.js': 'exports.state = { count: 0 };',
      'more.js': "const { state } = require('lib/state'); exports.read = () => state.count;",
      'tag.js': 'var Lib = (function () { return {}; })();',
    },
    source: COUNTERS,
  });
  await edit({ 'src/state.ts': 'export const state = { count: 5 };' });
  assert.equal(run("(require('lib/state').state.count++, require('lib/more').read())"), 6);
  assert.deepEqual(scripts, ['tag.js']);
});

test('a committed dist/ is compiled anew, and so is a committed lib/', async () => {
  for (const folder of ['dist', 'lib']) {
    const built = { [`${folder}/index.js`]: "exports.get = () => 'old';" };
    const { run, edit } = await compile({
      fields: { main: `${folder}/index.js` },
      published: built,
      source: { ...built, 'src/index.ts': "export const get = () => 'old';" },
    });
    await edit({ 'src/index.ts': "export const get = () => 'new';" });
    assert.equal(run("require('lib').get()"), 'new');
  }
});

test('a file that is published as written follows the clone, with its types and what it begins to import', async () => {
  const { run, edit, files } = await compile({
    fields: { main: 'index.js' },
    published: { 'index.js': 'exports.a = 1;', 'index.d.ts': 'export const a: 1;' },
    source: {
      'index.js': '// Publishing strips this.\nexports.a = 1;',
      'index.d.ts': 'export const a: 1;',
      'test.js': '',
    },
  });
  const changes = {
    'index.js': "exports.b = require('./b');",
    'b.js': 'module.exports = 2;',
    'index.d.ts': 'export const b: 2;',
  };
  assert.deepEqual(await edit(changes), []);
  assert.deepEqual(run("require('lib')"), { b: 2 });
  assert.deepEqual([...files().names()].sort(), ['b.js', 'index.d.ts', 'index.js', 'package.json']);
  await assert.rejects(edit({ 'b.js': 'let a;\nlet =;;(' }), { place: { file: 'b.js', line: 2, column: 6 } });
  await assert.rejects(edit({ 'b.js': "require('./gone');" }), /\.\/gone, which b\.js imports, is not among/);
});

test('`require` gives the shape that it does as published', async () => {
  const source = { 'src/index.ts': 'export function make() { return 1; }\nexport default make;' };
  const shapeOf = async (text: string) => {
    const { run } = await compile({
      fields: { main: 'dist/index.js' },
      published: { 'dist/index.js': `function make() {}\n${text}` },
      source,
    });
    return run(
      "((m) => [typeof m, Object.keys(m).sort(), !!m.__esModule])(require('lib')).concat(typeof (await import('lib')).make)",
    );
  };
  const named = 'exports.make = make; exports.default = make;';
  assert.deepEqual(await shapeOf('module.exports = make; module.exports.make = make;'), [
    'function',
    ['make'],
    false,
    'function',
  ]);
  assert.deepEqual(await shapeOf(named), ['object', ['default', 'make'], false, 'function']);
  assert.deepEqual(await shapeOf(`exports.__esModule = true; ${named}`), [
    'object',
    ['default', 'make'],
    true,
    'function',
  ]);
});

test('CommonJS is strict only where it is published so', async () => {
  for (const prologue of ['', '"use strict";']) {
    const { run } = await compile({
      fields: { main: 'dist/index.js' },
      published: { 'dist/index.js': `${prologue} exports.self = function () { return this; };` },
      source: { 'src/index.ts': 'export function self(this: unknown) { return this; }' },
    });
    assert.equal(run("(0, require('lib').self)() === undefined"), prologue !== '');
  }
});

test('a test can replace a CommonJS export, and a UMD file becomes CommonJS', async () => {
  const umd = `(function (global, factory) {
    typeof exports === 'object' ? factory(exports) : typeof define === 'function' && define.amd ? define(['exports'], factory) : factory(global.MyLib = {});
  })(this, function (e) { e.get = function () { return 1; }; });`;
  const { run } = await compile({
    fields: { main: 'dist/lib.umd.js' },
    published: { 'dist/lib.umd.js': umd },
    source: { 'src/index.ts': 'export const get = () => 1;' },
  });
  const mocking = "(await import('node:test')).mock.method(require('lib'), 'get', () => 2)";
  assert.deepEqual(run(`[require('lib').get(), (${mocking}, require('lib').get())]`), [1, 2]);
});

test('a switch by NODE_ENV and a wrapper for `import` stay, so that both ways get one instance and a new export', async () => {
  const { run, edit } = await compile({
    fields: { exports: { import: './dist/wrapper.mjs', default: './dist/index.js' }, main: 'dist/index.js' },
    published: {
      'dist/wrapper.mjs': "export { state } from './lib.js';",
      'dist/index.js':
        "if (process.env.NODE_ENV === 'production') module.exports = require('./lib.min.js'); else module.exports = require('./lib.js');",
      'dist/lib.js': 'exports.state = { count: 0, make() {} };',
      'dist/lib.min.js': 'exports.state = { zq: 0, make() {} };',
      'dist/index.d.ts': '',
    },
    source: { 'src/index.ts': 'export const state = { count: 0, make() {} };' },
  });
  const [warning] = await edit({ 'src/index.ts': 'export const state = { count: 1 }, added = 2;' });
  assert.match(warning ?? '', /lib now exports added, which its published types lack/);
  assert.deepEqual(
    run("[(await import('lib')).state === require('lib').state, (await import('lib')).added]"),
    [true, 2],
  );
  assert.equal(run("require('lib').state.count", [], { NODE_ENV: 'production' }), 1);
});

test('the JSX runtime and the spelling of imports are the published ones', async () => {
  const { run } = await compile({
    fields: { ...ESM, dependencies: { view: '1' } },
    published: {
      'dist/index.js':
        "import { jsx } from 'view/jsx-runtime'; import shim from 'view/shim/index.js'; export const made = jsx('b', { id: shim });",
    },
    source: {
      'src/index.tsx': "import shim from 'view/shim';\nexport const made = <b id={shim} />;",
      'tsconfig.json': { compilerOptions: { jsx: 'preserve' } },
    },
    installed: {
      'view/package.json': {
        type: 'module',
        exports: { './jsx-runtime': './jsx.js', './shim/index.js': './shim.js' },
      },
      'view/jsx.js': 'export const jsx = (...all) => all;',
      'view/shim.js': 'export default 7;',
    },
  });
  assert.deepEqual(run("(await import('lib')).made"), ['b', { id: 7 }]);
});

test('each set of conditions is compiled, with its `imports`, its `browser` field and its twin files', async () => {
  const where = (text: string) => `export default '${text}';`;
  const { run } = await compile({
    fields: {
      type: 'module',
      exports: { browser: './dist/web.js', default: './dist/index.js' },
      browser: { './src/b.ts': './src/other.ts' },
    },
    published: {
      'dist/web.js': "export const all = ['web', 'web', 'web'];",
      'dist/index.js': "export const all = ['node', 'node', 'node'];",
    },
    source: {
      'package.json': {
        imports: { '#a': { browser: './src/other.ts', default: './src/a.ts' } },
        browser: { './src/b.ts': './src/other.ts' },
      },
      'src/index.ts':
        "import a from '#a'; import b from './b'; import c from './c';\nexport const all = [a, b, c];",
      ...Object.fromEntries(['a', 'b', 'c'].map((name) => [`src/${name}.ts`, where('node')])),
      'src/other.ts': where('web'),
      'src/c-browser.ts': where('web'),
    },
  });
  assert.deepEqual(run("(await import('lib')).all"), ['node', 'node', 'node']);
  assert.deepEqual(run("(await import('lib')).all", ['--conditions=browser']), ['web', 'web', 'web']);
});

test("`__DEV__` and its kin follow the app's NODE_ENV, and a source without them does not ask for it", async () => {
  const { run, edit, files } = await compile({
    fields: ESM,
    published: {
      'dist/index.js':
        "export const all = [process.env.NODE_ENV !== 'production', process.env.NODE_ENV, '1.2.3', false];",
    },
    source: { 'src/index.ts': 'export const all = [__DEV__, import.meta.env?.MODE, __VERSION__, __TEST__];' },
  });
  assert.deepEqual(run("(await import('lib')).all", [], { NODE_ENV: 'test' }), [
    true,
    'test',
    '1.2.3',
    false,
  ]);
  assert.deepEqual(run("(await import('lib')).all", [], { NODE_ENV: 'production' }), [
    false,
    'production',
    '1.2.3',
    false,
  ]);
  await edit({ 'src/index.ts': 'export const all = [];' });
  assert.doesNotMatch(files().read('dist/index.js').toString(), /process\.env/);
});

test('a file that has NODE_ENV built in gets the same, by its name or by its messages', async () => {
  const source = {
    'src/index.ts': "export const a = process.env.NODE_ENV === 'production' ? 'short' : 'a long message';",
  };
  for (const [file, text] of [
    ['dist/index.js', 'short'],
    ['dist/index.js', 'a long message'],
    ['dist/index.production.js', 'short'],
  ] as const) {
    const { run } = await compile({
      fields: { main: file },
      published: { [file]: `exports.a = '${text}';` },
      source,
    });
    assert.equal(run("require('lib').a", [], { NODE_ENV: text === 'short' ? 'test' : 'production' }), text);
  }
});

test('"use client" stays on an entry, and a module that has it keeps a file of its own', async () => {
  const { files } = await compile({
    fields: { type: 'module', exports: { '.': './dist/index.js', './client': './dist/client.js' } },
    published: {
      'dist/index.js': "export { Button } from './chunk.js'; export const onServer = 1;",
      'dist/chunk.js': "'use client'; export const Button = () => 'pressed';",
      'dist/client.js': "'use client'; export const onClient = 1;",
    },
    source: {
      'src/index.ts': "export { Button } from './button'; export const onServer = 1;",
      'src/button.ts': "// A comment may come first.\n'use client';\nexport const Button = () => 'pressed';",
      'src/client.ts': 'export const onClient = 1;',
    },
  });
  const textOf = (file: string) => files().read(file).toString();
  const marked = [...files().names()].filter((file) => textOf(file).startsWith('"use client"'));
  assert.deepEqual(marked.map((file) => /onClient|pressed/.exec(textOf(file))?.[0]).sort(), [
    'onClient',
    'pressed',
  ]);
  assert.doesNotMatch(textOf('dist/index.js'), /use client|pressed/);
});

test('tsconfig.json is read through `extends`, for its paths and its class fields', async () => {
  const library = (empty: string, target: string) => ({
    fields: ESM,
    published: { 'dist/index.js': `export class Box { constructor() { this.size = 2; ${empty} } }` },
    source: {
      'tsconfig.json': '{ /* A comment. */ "extends": "./config/base", }',
      'config/base.json': { compilerOptions: { target, paths: { '@/*': ['../src/*'] } } },
      'src/index.ts': "import { size } from '@/size';\nexport class Box { size = size; lid?: string; }",
      'src/size.ts': 'export const size = 2;',
    },
  });
  const keysOf = async (empty: string, target: string) =>
    (await compile(library(empty, target))).run("Object.keys(new (await import('lib')).Box())");
  assert.deepEqual(await keysOf('this.lid = void 0;', 'es2022'), ['size', 'lid']);
  assert.deepEqual(await keysOf('this.lid = void 0;', 'es2020'), ['size']);
  // Babel drops such a field whatever the target is.
  assert.deepEqual(await keysOf('', 'es2022'), ['size']);
});

test('names survive bundling, a function still runs as text, and a stack trace leads to the clone', async () => {
  const text = `export class Failure extends Error { static make = () => new Failure(); }
export function script() { const inner = () => 4; return inner(); }
export function fail() {
  throw new Failure();
}`;
  for (const [file, published] of [
    ['dist/index.mjs', text],
    [
      'dist/index.cjs',
      `${text.replaceAll('export ', '')}\nexports.Failure = Failure; exports.script = script; exports.fail = fail;`,
    ],
  ] as const) {
    const { run, root } = await compile({
      fields: { main: file },
      published: { [file]: published },
      source: { 'src/index.ts': `type Unused = 1;\n\n${text}` },
    });
    const [name, result, stack] = run(
      "await import('lib').then((m) => { try { m.fail() } catch ({ stack }) { return [m.Failure.name, (0, eval)(`(${m.script})()`), stack] } })",
      ['--enable-source-maps'],
    );
    assert.deepEqual([name, result], ['Failure', 4]);
    assert.ok(stack.replaceAll('\\', '/').includes(`${root.replaceAll('\\', '/')}/src/index.ts:6:`), stack);
  }
});

test('an edit that cannot arrive is named, and a syntax error has its place', async () => {
  const { edit } = await compile({
    fields: ESM,
    published: { 'dist/index.js': 'export const a = 1;', 'dist/look.css': 'b{}' },
    source: {
      'src/index.ts': 'export const a = 1;',
      'src/look.css': 'b {}',
      'src/worker.ts': '',
      'src/index.test.ts': '',
    },
  });
  const warnings = await edit({
    'src/look.css': 'i {}',
    'src/worker.ts': '1',
    'src/index.test.ts': '1',
    'src/index.ts': 'export const a = __BROWSER__;',
    'package.json': { ...ESM, exports: { './new': './dist/new.js' } },
  });
  assert.match(
    warnings.join('\n'),
    /package\.json of lib have changed[^]*now uses __BROWSER__[^]*changes to src\/look\.css, src\/worker\.ts, since/,
  );
  await assert.rejects(edit({ 'src/index.ts': '\nconst é = ;' }), {
    place: { file: 'src/index.ts', line: 2, column: 11 },
  });
});

test('an asset that the build only copies follows the clone, and so does an entry that changes its extension', async () => {
  const { edit, files, root, run, stage } = await compile({
    fields: ESM,
    published: { 'dist/index.js': 'export const a = 1;', 'dist/data.txt': 'one\n' },
    source: { 'src/index.ts': `${'/'.repeat(200)}\nexport const a = 1;`, 'src/data.txt': 'one\r\n' },
  });
  fs.rmSync(path.join(root, 'src/index.ts'));
  await assert.rejects(edit({}), { message: 'src/index.ts, the source of an entry, is gone' });
  assert.deepEqual(await edit({ 'src/data.txt': 'two', 'src/index.tsx': 'export const a = 2;' }), []);
  assert.deepEqual([files().read('dist/data.txt').toString(), run("(await import('lib')).a")], ['two', 2]);
  fs.rmSync(path.join(root, 'src/data.txt'));
  await edit({});
  assert.equal(fs.existsSync(path.join(stage, 'dist/data.txt')), false);
});

test('a file that only passes another on is compiled too, if that is written in its source', async () => {
  const { edit, run } = await compile({
    fields: ESM,
    published: {
      'dist/index.js': "import './setup.js'; export const a = 1;",
      'dist/setup.js': 'globalThis.b = 1;',
    },
    source: { 'src/index.ts': "import './setup'; export const a = 1;", 'src/setup.ts': 'globalThis.b = 1;' },
  });
  await edit({ 'src/index.ts': 'export const a = 2;' });
  assert.equal(run("(await import('lib')).a"), 2);
});

test('a variable stays live in CommonJS, and a type is no export', async () => {
  const { run } = await compile({
    fields: { main: 'dist/index.js' },
    published: {
      'dist/index.js': 'exports.first = 0; exports.count = 0; exports.add = () => exports.count++;',
    },
    source: {
      'src/index.ts':
        "export { Size } from './size';\nexport let first = 0,\n  count = 0;\nexport const add = () => count++;",
      'src/size.ts': 'export type Size = 1;',
    },
  });
  assert.deepEqual(run("[(require('lib').add(), require('lib').count), 'Size' in (await import('lib'))]"), [
    1,
    false,
  ]);
});

test('a default import in CommonJS is what the published file takes', async () => {
  const valueOf = async (expression: string) => {
    const { run } = await compile({
      fields: { main: 'dist/index.js', dependencies: { dep: '1' } },
      published: { 'dist/index.js': `const dep = require('dep'); exports.a = ${expression}.side;` },
      source: { 'src/index.ts': "import dep from 'dep';\nexport const a = dep.side;" },
      installed: {
        'dep/index.js': "module.exports = { __esModule: true, side: 'whole', default: { side: 'default' } };",
      },
    });
    return run("require('lib').a");
  };
  assert.equal(await valueOf('dep'), 'whole');
  assert.equal(await valueOf('dep.default'), 'default');
  assert.equal(await valueOf('(dep.__esModule ? dep.default : dep)'), 'default');
});

test('a lazy import stays lazy, and a native field is still defined and not assigned', async () => {
  const text =
    "class A { set x(value) {} }\nexport class B extends A { x = 1; }\nexport const load = () => import('./lazy.js');";
  const { run } = await compile({
    fields: { ...ESM, peerDependencies: { absent: '1' } },
    published: { 'dist/index.js': text, 'dist/lazy.js': "export * from 'absent';" },
    source: { 'src/index.ts': text, 'src/lazy.ts': "export * from 'absent';" },
  });
  assert.deepEqual(run("new (await import('lib')).B()"), { x: 1 });
});

test("a source's own map comment brings in no other file", async () => {
  const map = {
    version: 3,
    sources: ['secret.ts'],
    sourcesContent: ['outside'],
    names: [],
    mappings: 'AAAA',
  };
  const { files } = await compile({
    fields: ESM,
    published: { 'dist/index.js': 'export const a = 1;' },
    source: { 'src/index.ts': 'export const a = 1;\n//# sourceMappingURL=../other.map', 'other.map': map },
  });
  const inlined = JSON.parse(atob(files().read('dist/index.js').toString().split('base64,')[1]!));
  assert.deepEqual(inlined.sources, ['src/index.ts']);
});

test('a string that looks like a map comment stays as it is', async () => {
  const text = "export const a = (url) => '//# sourceMappingURL=' + url;";
  const { run } = await compile({
    fields: ESM,
    published: { 'dist/index.js': text },
    source: { 'src/index.ts': text },
  });
  assert.equal(run("(await import('lib')).a('a.map')"), '//# sourceMappingURL=a.map');
});

test("an edit's first default import takes the default export", async () => {
  const { edit, run } = await compile({
    fields: { main: 'dist/index.js', dependencies: { dep: '1' } },
    published: { 'dist/index.js': "const dep = require('dep'); exports.a = dep.named;" },
    source: { 'src/index.ts': "import { named } from 'dep';\nexport const a = named;" },
    installed: { 'dep/index.js': 'exports.__esModule = true; exports.named = 1; exports.default = 2;' },
  });
  await edit({ 'src/index.ts': "import dep from 'dep';\nexport const a = dep;" });
  assert.equal(run("require('lib').a"), 2);
});

test('a source that assigns module.exports gives that value', async () => {
  for (const source of [
    { 'src/index.js': 'module.exports = () => 1;' },
    { 'src/index.ts': 'export = () => 1;' },
  ]) {
    const published = { 'dist/index.js': 'module.exports = function () { return 1; };' };
    const { run } = await compile({ fields: { main: 'dist/index.js' }, published, source });
    assert.equal(run("require('lib')()"), 1);
  }
});
