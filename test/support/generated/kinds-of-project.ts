// One small project of each kind. Installed by npm and by Lockstep, it has to come out the same.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { trustsIndex, writeTwice } from '../beside-npm';
import { pack, v1 } from '../registry';
import type { FileContents } from '../scratch';
import type { Terminal } from '../terminal';

export const PACKAGES = [
  v1('a'),
  { name: 'a', version: '2.0.0' },
  v1('needs-a2', { dependencies: { a: '2' } }),
  v1('@s/tool', {
    bin: { tool: 'cli.js' },
    files: { 'cli.js': '#!/usr/bin/env node\r\n', '.gitignore': 'x' },
  }),
  ...['rival', 'challenger'].map((name) => v1(name, { bin: { tool: 'index.js' } })),
  v1('deep-bundler', {
    dependencies: { inner: '1', a: '1' },
    bundleDependencies: ['inner'],
    files: {
      'node_modules/inner/package.json': v1('inner', { dependencies: { a: '1' }, bin: 'inner.js' }),
      'node_modules/inner/inner.js': '',
      'node_modules/a/package.json': v1('a'),
    },
  }),
  v1('bundler-elsewhere', {
    cpu: ['wasm32'],
    dependencies: { inner: '1' },
    bundleDependencies: ['inner'],
    files: { 'node_modules/inner/package.json': v1('inner') },
  }),
  v1('plugin', {
    peerDependencies: { a: '^2.0.0', absent: '*' },
    peerDependenciesMeta: { absent: { optional: true } },
  }),
  v1('elsewhere', { os: ['aix'], dependencies: { a: '1' } }),
  v1('bundler', {
    dependencies: { inner: '1', a: '1' },
    bundleDependencies: ['inner'],
    files: { 'node_modules/inner/package.json': v1('inner') },
  }),
  v1('wrapped', {
    dependencies: { a: '*' },
    _hasShrinkwrap: true,
    files: {
      'npm-shrinkwrap.json': {
        lockfileVersion: 3,
        packages: { '': { dependencies: { a: '*' } }, 'node_modules/a': { version: '1.0.0' } },
      },
    },
  }),
];

export const needs = (dependencies: object, fields: object = {}) => ({
  'package.json': { name: 'app', version: '1.0.0', dependencies, ...fields },
});
export const PROJECTS: Record<string, (terminal: Terminal) => FileContents | Promise<FileContents>> = {
  registry: () => needs({ a: '^1.0.0', 'needs-a2': 'latest' }, { devDependencies: { '@s/tool': '~1.0.0' } }),
  alias: () => needs({ old: 'npm:a@1', '@s/new': 'npm:a@^2.0.0', cli: 'npm:@s/tool' }),
  url: ({ registry }) => needs({ 'needs-a2': `${registry.url}needs-a2/-/needs-a2-1.0.0.tgz` }),
  tarball: () => ({
    ...needs({ packed: 'file:vendor/p.tgz' }),
    'vendor/p.tgz': pack(v1('packed', { dependencies: { a: '1' } })),
  }),
  folder: () => ({
    ...needs({ b: 'file:libs/b', outside: 'file:../outside' }),
    'libs/b/package.json': v1('b', { dependencies: { c: 'file:../#c d', a: '1' } }),
    'libs/#c d/package.json': v1('c'),
    '../outside/package.json': v1('outside'),
  }),
  'install-links': () => ({
    ...needs({ b: 'file:libs/b' }),
    '.npmrc': 'install-links=true',
    'libs/b/package.json': v1('b', { dependencies: { c: 'file:../c' } }),
    'libs/c/package.json': v1('c', { dependencies: { a: '1' } }),
  }),
  workspaces: () => ({
    ...needs({ a: '1' }, { workspaces: ['w/*'] }),
    'w/one/package.json': v1('one', { dependencies: { a: '2', two: '^1.0.0' } }),
    'w/two/package.json': v1('two', { devDependencies: { '@s/tool': '1' } }),
  }),
  overrides: () => needs({ 'needs-a2': '1' }, { overrides: { 'needs-a2': { a: '1.0.0' } } }),
  peers: () => needs({ plugin: '1' }),
  optional: () => needs({}, { optionalDependencies: { elsewhere: '1', 'needs-a2': '1' } }),
  bundled: () => needs({ bundler: '1' }),
  'bundled with its own dependencies': () => needs({ 'deep-bundler': '1' }),
  'bundled for another system': () =>
    needs({ a: '1' }, { optionalDependencies: { 'bundler-elsewhere': '1' } }),
  'bundled by the project': () => needs({ 'needs-a2': '1', a: '1' }, { bundleDependencies: ['needs-a2'] }),
  'contested commands': () => needs({ rival: '1', challenger: '1', '@s/tool': '1' }),
  'a folder of commands': () => ({
    ...needs({}, { workspaces: ['w'] }),
    'w/package.json': v1('w', { directories: { bin: 'commands' } }),
    'w/commands/one': '#!/bin/sh',
  }),
  'tarballs that need each other': () => ({
    ...needs({ outer: 'file:vendor/outer.tgz' }),
    'vendor/outer.tgz': pack(v1('outer', { dependencies: { inner: 'file:inner.tgz' } })),
    'vendor/inner.tgz': pack(v1('inner')),
  }),
  'no addresses': () => ({
    ...needs({ 'needs-a2': '1', bundler: '1' }),
    '.npmrc': 'omit-lockfile-registry-resolved=true',
  }),
  'version 1': () => ({ ...needs({ '@s/tool': '1', bundler: '1' }), '.npmrc': 'lockfile-version=1' }),
  'nested strategy': () => ({
    ...needs({ 'needs-a2': '1', plugin: '1' }),
    '.npmrc': 'install-strategy=nested',
  }),
  'shallow strategy': () => ({
    ...needs({ 'needs-a2': '1', bundler: '1' }),
    '.npmrc': 'install-strategy=shallow',
  }),
  'another umask': () => ({ ...needs({ '@s/tool': '1', bundler: '1' }), '.npmrc': 'umask=0027' }),
  shrinkwrapped: () => needs({ wrapped: '1', a: '2' }),
  async git(terminal) {
    terminal.write({
      'repository/package.json': v1('cloned', { dependencies: { a: '1' } }),
      'repository/index.js': '',
    });
    const address = await terminal.commit('repository');
    await terminal.within('repository', () => terminal.git('tag', 'v1.0.0'));
    return needs({ cloned: `${address}#semver:^1` });
  },
};

/** The quick tests compare these, and the long ones the rest. */
export const COMMON_KINDS = ['registry', 'workspaces'];

export async function compareInstalls(terminal: Terminal, kind: string): Promise<void> {
  writeTwice(terminal, await PROJECTS[kind]!(terminal));

  await terminal.within('theirs', () => terminal.npm('install'));
  const expected = terminal.snapshot('theirs');
  await terminal.lockstep('install');
  assert.equal(terminal.read('app/package-lock.json'), terminal.read('theirs/package-lock.json'));
  assert.deepEqual(terminal.snapshot('app'), expected);

  await terminal.within('theirs', () => terminal.npm('ci'));
  for (const flags of [[], ['--hard-links']]) {
    await terminal.lockstep('ci', ...flags);
    assert.deepEqual(terminal.snapshot('app'), terminal.snapshot('theirs'));
  }
  const index = 'node_modules/.package-lock.json';
  assert.deepEqual(terminal.readJson(`app/${index}`), terminal.readJson(`theirs/${index}`));
  assert.ok(await trustsIndex(terminal.path('app')));
  const { mtimeMs } = fs.statSync(terminal.path('app/package-lock.json'));
  await terminal.lockstep('install');
  assert.equal(fs.statSync(terminal.path('app/package-lock.json')).mtimeMs, mtimeMs);
  await terminal.npm('ls', '--all');
  await terminal.npm('ci');
}
