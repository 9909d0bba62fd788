// npm's settings and the user's system, as an install has to heed them.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { runBesideNpm, writeTwice } from '../../support/beside-npm';
import { installed } from '../../support/linked-app';
import { v1 } from '../../support/registry';
import { Terminal } from '../../support/terminal';

const posixOnly = { skip: process.platform === 'win32' && 'needs sh' };

/** Puts a `node` first on the PATH that runs the real one, as a version manager's shim does. */
function shimNode(terminal: Terminal, ...words: string[]): void {
  terminal.write({
    'shims/node': `#!/bin/sh\nexec ${[process.execPath, ...words].map((word) => `'${word}'`).join(' ')} "$@"\n`,
  });
  fs.chmodSync(terminal.path('shims/node'), 0o755);
  terminal.env.PATH = terminal.path('shims') + path.delimiter + terminal.env.PATH;
}

test('a dry run prints the plan and changes nothing, however it is asked for', async () => {
  const terminal = await installed({ lib: '1', other: '1', user: '1' }, {}, [
    v1('command', { bin: 'index.js', scripts: { install: 'exit 1' } }),
  ]);
  await terminal.lockstep('link', '../lib', '1');
  terminal.write({ 'app/package.json': { name: 'app', dependencies: { lib: '1', user: '1' } } });
  const before = terminal.snapshot();
  assert.deepEqual((await terminal.lockstep('install', '--dry-run', 'command')).stdout.split('\n'), [
    'remove    node_modules/other 1.0.0',
    'add       node_modules/command 1.0.0',
    'keep-link node_modules/lib',
    'command   node_modules/.bin/command command',
    'scripts   node_modules/command held',
    'Would add 1 package, would remove 1 package, would save package.json and package-lock.json.',
    '',
  ]);
  terminal.env.npm_config_dry_run = 'true';
  assert.match((await terminal.lockstep('ci')).stdout, /Would add 3 packages\./);
  assert.deepEqual(terminal.snapshot(), before);
  for (const words of [
    ['unlink'],
    ['link', '../lib'],
    ['shrinkwrap'],
    ['store', 'prune'],
    ['store', 'verify'],
  ]) {
    await terminal.refuses(words, /dry-run is set, and this command has no dry run/);
  }
});

test("the root's dependencies script runs after the files are saved, and only after a change", async () => {
  const scripts = {
    dependencies: `node -e "fs.appendFileSync('seen', Object.keys(require('./package-lock.json').packages) + ';')"`,
  };
  const terminal = await installed({}, { 'app/package.json': { scripts } });
  await terminal.lockstep('install', 'other');
  await terminal.lockstep('install');
  await terminal.lockstep('uninstall', 'other');
  assert.equal(terminal.read('app/seen'), ',node_modules/other;;');
});

test("a script has npm's variables, also from inside a workspace", posixOnly, async () => {
  const names =
    'npm_command npm_lifecycle_event npm_package_name npm_package_dev npm_package_integrity npm_config_legacy_peer_deps';
  const install = `echo $(basename $INIT_CWD) ${names.replace(/\w+/g, '$$$&')} >> $npm_config_local_prefix/scripts.log`;
  const terminal = await Terminal.open({}, [v1('builder', { scripts: { install } })]);
  writeTwice(terminal, {
    'package.json': v1('app', { workspaces: ['w'], allowScripts: { builder: true } }),
    'w/package.json': v1('w', { devDependencies: { builder: '1' }, scripts: { install } }),
  });
  for (const command of ['install', 'ci']) {
    await terminal.within('theirs/w', () => terminal.npm(command, '--legacy-peer-deps'));
    await terminal.within('app/w', () => terminal.lockstep(command, '--legacy-peer-deps'));
  }
  assert.match(terminal.read('app/scripts.log'), /^w ci install builder 1 sha512-\S+ true$/m);
  // For a folder, npm spells the absent integrity as the word null.
  assert.equal(terminal.read('app/scripts.log'), terminal.read('theirs/scripts.log').replaceAll(' null', ''));
});

test("binaries are chosen for the user's Node, not for the one that we run on", posixOnly, async () => {
  const builds = [
    v1('theirs', { cpu: ['s390x'] }),
    v1('ours', { cpu: [process.arch] }),
    v1('needed', { cpu: ['s390x'] }),
  ];
  const terminal = await Terminal.open(
    {
      'app/package.json': { dependencies: { needed: '1' }, optionalDependencies: { theirs: '1', ours: '1' } },
      'cpu.cjs': "Object.defineProperty(process, 'arch', { value: 's390x' });",
    },
    builds,
  );
  shimNode(terminal, '--require', terminal.path('cpu.cjs'));
  for (const command of ['install', 'ci']) {
    await terminal.lockstep(command);
    assert.deepEqual(
      builds.map(({ name }) => terminal.exists(`app/node_modules/${name}`)),
      [true, false, true],
    );
  }
});

test("behind a version manager's shim, the global folder is npm's", posixOnly, async () => {
  const terminal = await Terminal.open({ 'app/package.json': {} });
  delete terminal.env.npm_config_prefix;
  shimNode(terminal);
  const folder = path.dirname((await terminal.npm('root', '--global')).stdout.trim());
  const { stderr } = await terminal.attempt(
    'uninstall',
    '--global',
    '--dry-run',
    '--cache',
    terminal.home,
    'no-such-package',
  );
  assert.ok(stderr.includes(`no-such-package is not installed in ${folder}.`), stderr);
});

test('what does not suit is named in a sentence, with both versions', async () => {
  const terminal = await installed({}, {}, [
    v1('future', { engines: { node: '>=99' } }),
    v1('foreign', { os: ['aix', 'sunos'] }),
  ]);
  const needs = `future@1.0.0 needs Node >=99, and this is Node ${process.version}\\.`;
  await terminal.refuses(['install', 'future', '--engine-strict'], new RegExp(`error: ${needs}`));
  await terminal.refuses(
    ['install', 'foreign'],
    new RegExp(`foreign@1.0.0 is made for os aix or sunos, and this system has os ${process.platform}\\.`),
  );
  const { stderr } = await terminal.lockstep('install', 'future');
  assert.match(stderr, new RegExp(`warning: ${needs}`));
  assert.doesNotMatch(stderr, /[{}]/);
  await terminal.lockstep('install', 'foreign', '--force');
});

test('devEngines and strict-allow-scripts stop an install where they stop npm', async () => {
  const terminal = await Terminal.open({}, [v1('builder', { scripts: { install: 'exit 0' } })]);
  const runtime = { name: 'node', version: '>=99' };
  for (const [fields, flags, message] of [
    [
      { devEngines: { runtime } },
      [],
      /devEngines in package.json ask for the runtime node >=99, and this is node v\d+/,
    ],
    [{ dependencies: { builder: '1' } }, ['--strict-allow-scripts'], /says nothing of builder/],
  ] as const) {
    writeTwice(terminal, { 'package.json': v1('app', fields) });
    await terminal.refuses(['install', ...flags], message);
    assert.equal(await runBesideNpm(terminal, ['install', ...flags]), false);
  }
  writeTwice(terminal, {
    'package.json': v1('app', { devEngines: { runtime: { ...runtime, onFail: 'warn' } } }),
  });
  assert.match((await terminal.lockstep('install')).stderr, /warning: The devEngines/);
});

test('--include=dev outranks NODE_ENV, and the linked strategy is declined by name', async () => {
  const terminal = await installed({}, { 'app/package.json': { devDependencies: { tool: '1' } } });
  terminal.env.NODE_ENV = 'production';
  await terminal.lockstep('ci');
  assert.ok(!terminal.exists('app/node_modules/tool'));
  await terminal.lockstep('ci', '--include=dev');
  assert.ok(terminal.exists('app/node_modules/tool'));
  terminal.write({ 'app/.npmrc': 'install-strategy=linked' });
  await terminal.refuses(['install'], /uses install-strategy=linked, so Lockstep leaves installing to npm/);
});

test("npm's allow-remote holds for what the store has already", async () => {
  const terminal = await installed({ lib: '1' });
  await terminal.lockstep('install', `${terminal.registry.url}other/-/other-1.0.0.tgz`);
  await terminal.refuses(['ci', '--allow-remote=none'], /other comes from .*allow-remote setting forbids/);
  await terminal.lockstep('ci', '--allow-remote=root');
});

test('with save=true in .npmrc, update raises the ranges', async () => {
  const terminal = await installed({ lib: '^1.0.0' }, { 'app/.npmrc': 'save=true' });
  terminal.registry.publish({ name: 'lib', version: '1.2.0' });
  await terminal.lockstep('update');
  assert.deepEqual(terminal.readJson('app/package.json').dependencies, { lib: '^1.2.0' });
});

test("scripts see npm's NODE_ENV under --omit=dev, and a flag that npm does not know", async () => {
  const files = {
    'note.js':
      "require('fs').writeFileSync('seen', `${process.env.NODE_ENV} ${process.env.npm_config_build_from_source}`)",
  };
  const terminal = await Terminal.open({}, [v1('native', { scripts: { install: 'node note.js' }, files })]);
  writeTwice(terminal, {
    'package.json': { name: 'app', dependencies: { native: '1' }, allowScripts: { native: true } },
  });
  terminal.env.NODE_ENV = 'development';
  assert.ok(await runBesideNpm(terminal, ['install', '--omit=dev', '--build-from-source']));
  assert.equal(terminal.read('app/node_modules/native/seen'), 'production true');
  assert.equal((await terminal.attempt('install', '--ignore-scritps')).status, 2);
});

test('a script that --ignore-scripts skipped runs when it is approved', async () => {
  const install = `node -e "require('fs').writeFileSync('built', '')"`;
  const terminal = await installed({ native: '1' }, {}, [v1('native', { scripts: { install } })]);
  await terminal.lockstep('ci', '--ignore-scripts');
  assert.equal(terminal.exists('app/node_modules/native/built'), false);
  await terminal.lockstep('approve-scripts', 'native');
  assert.ok(terminal.exists('app/node_modules/native/built'));
});

test('an install works when TMPDIR names a folder that has gone', async () => {
  const terminal = await installed();
  terminal.write({ 'cloned/package.json': v1('cloned'), 'cloned/index.js': 'module.exports = 1' });
  const address = await terminal.commit('cloned');
  terminal.env.TMPDIR = terminal.path('gone');
  await terminal.lockstep('install', 'other', address);
  assert.deepEqual([await terminal.require('other'), await terminal.require('cloned')], ['other@1.0.0', '1']);
});
