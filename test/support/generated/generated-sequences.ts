// Seeded projects, and sequences of commands on them, beside the real npm.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import fc from 'fast-check';
import { runBesideNpm, trustsIndex, writeTwice } from '../beside-npm';
import { pack, v1, type TestPackage } from '../registry';
import type { Terminal } from '../terminal';
import { generatePackages, name, projects, range, runsOr, SEED } from './generated-projects';

const log = (text: string) => `echo ${text} $npm_lifecycle_event >> "$INIT_CWD/scripts.log"`;
const logging = (text: string, ...events: string[]) =>
  Object.fromEntries(events.map((event) => [event, log(text)]));
export const COMMAND = { 'cli.js': '#!/usr/bin/env node\r\n' };

export const PACKAGES: TestPackage[] = [
  ...generatePackages().map((each, index) => {
    const id = `${each.name}@${each.version}`;
    const command = index % 2 === 0 && {
      bin: { [each.name.at(-1)!]: 'cli.js' },
      files: { ...COMMAND, ...each.files },
    };
    return {
      ...each,
      ...command,
      ...(index % 3 === 0 && { scripts: logging(id, 'preinstall', 'postinstall') }),
    };
  }),
  v1('only-here', {}),
  v1('stubbed', { dependencies: { stub: '1' } }),
  ...Object.entries({
    'bundles-peer': { peerDependencies: { g: '*' } },
    'bundles-foreign': { os: ['aix'] },
  }).map(([own, inner]) =>
    v1(own, {
      dependencies: { inner: '1' },
      bundleDependencies: ['inner'],
      files: { 'node_modules/inner/package.json': v1('inner', inner) },
    }),
  ),
  v1('broken', { dependencies: { 'only-here': '1', g: '*' }, scripts: { install: 'exit 1' } }),
  v1('elsewhere', { os: ['aix'], dependencies: { f: '1' } }),
  v1('wrapped', {
    dependencies: { g: '*' },
    _hasShrinkwrap: true,
    files: {
      'npm-shrinkwrap.json': {
        lockfileVersion: 3,
        packages: { '': { dependencies: { g: '*' } }, 'node_modules/g': { version: '1.1.0' } },
      },
    },
  }),
];

const extras = fc.record({
  dependencies: fc.record(
    {
      wrapped: fc.constant('1'),
      packed: fc.constant('file:packed.tgz'),
      stubbed: fc.constant('1'),
      cloned: fc.constant('git'),
    },
    { requiredKeys: [] },
  ),
  bundle: fc.constantFrom('', '', '', '', 'bundles-peer', 'bundles-foreign'),
  optionalDependencies: fc.record(
    { broken: fc.constant('1'), elsewhere: fc.constant('1') },
    { requiredKeys: [] },
  ),
  workspaces: fc.subarray(['symlinked', '../shared']),
  setting: fc.constantFrom(
    '',
    '',
    'install-strategy=nested',
    'install-strategy=shallow',
    'lockfile-version=1',
    'lockfile-version=2',
    'legacy-peer-deps=true',
  ),
});
const command = fc.oneof(
  fc.constantFrom(
    'install',
    'ci',
    'update',
    'install --omit=dev',
    'ci --omit=optional',
    'install --omit=peer',
    'ci -w w',
    'install --workspaces=false',
  ),
  fc
    .tuple(fc.constantFrom('', '-D ', '-O ', '-E ', '-w w ', '--no-save '), name, range)
    .map(([flag, own, wanted]) => `install ${flag}${own}@${wanted}`),
  name.map((own) => `update ${own}`),
  name.map((own) => `uninstall ${own}`),
);

/** npm 12 ignores a dependency's shrinkwrap. */
export async function compareSequences(terminal: Terminal, { isNpm12 = false } = {}): Promise<void> {
  // One script at a time, so that their order is npm's choice and not the machine's.
  Object.assign(terminal.env, {
    npm_config_dangerously_allow_all_scripts: 'true',
    npm_config_foreground_scripts: 'true',
  });
  const packed = pack(v1('packed', { dependencies: { e: '1' }, bin: 'cli.js', files: COMMAND }));
  terminal.write({
    'cloned/package.json': v1('cloned', {
      devDependencies: { g: '1' },
      scripts: { prepare: 'node -p "require(`g`)" > built'.replaceAll('`', "'") },
    }),
    'shared/package.json': v1('shared'),
  });
  const repository = await terminal.commit('cloned');
  let compared = 0;

  const property = fc.asyncProperty(
    projects,
    extras,
    fc.array(command, { minLength: 2, maxLength: 3 }),
    async (files, more, commands) => {
      for (const folder of ['app', 'theirs']) if (terminal.exists(folder)) terminal.remove(folder);
      // npm's ci refuses its own version 1 lock when that has a tarball. And version 1 does not say that an
      // entry is a shrinkwrap's, so we add the integrity that it lacks.
      if (more.setting === 'lockfile-version=1') more.dependencies = {};
      if (isNpm12) delete more.dependencies.wrapped;
      if (more.dependencies.cloned) more.dependencies.cloned = repository;
      const {
        'app/package.json': root,
        'app/w/package.json': workspace,
        'app/inside/package.json': inside,
      } = files;
      // With that version npm also loses an alias's commands, which the test below wants kept.
      if (more.setting === 'lockfile-version=1') delete root.dependencies.renamed;
      terminal.write({ 'outside/package.json': { name: 'outside', version: '1.0.0' } });
      writeTwice(terminal, {
        'package.json': {
          ...root,
          dependencies: { ...root.dependencies, ...more.dependencies },
          optionalDependencies: {
            ...root.optionalDependencies,
            ...more.optionalDependencies,
            ...(more.bundle && { [more.bundle]: '1' }),
          },
          overrides: { ...root.overrides, stub: 'file:./stubs/stub' },
          workspaces: [...root.workspaces, ...more.workspaces],
          scripts: logging('app', 'postinstall', 'prepare'),
        },
        'w/package.json': {
          ...workspace,
          bin: { w: 'cli.js' },
          scripts: logging('w', 'prepare', 'install'),
        },
        'w/cli.js': COMMAND['cli.js'],
        'inside/package.json': inside,
        'stubs/stub/package.json': v1('stub'),
        'real/package.json': v1('symlinked', { dependencies: inside.dependencies }),
        'packed.tgz': packed,
        '.npmrc': more.setting,
      });
      for (const folder of ['app', 'theirs']) fs.symlinkSync('real', terminal.path(`${folder}/symlinked`));

      // After its first install, npm drops a bundle for another system, and locks a bundle's peer without placing it.
      for (const words of ['install', ...(more.bundle ? [] : commands)].map((text) => text.split(' '))) {
        const { dependencies, devDependencies, optionalDependencies, workspaces } =
          terminal.readJson('app/package.json');
        // npm passes over these without a word, and we say that there is no such thing.
        if (
          words[0] === 'uninstall' &&
          !(words[1]! in { ...dependencies, ...devDependencies, ...optionalDependencies })
        ) {
          continue;
        }
        if (words.includes('-w') && !workspaces.includes('w')) continue;
        if (!(await runBesideNpm(terminal, words))) return;
        assert.equal(
          await trustsIndex(terminal.path('app')),
          await trustsIndex(terminal.path('theirs')),
          words.join(' '),
        );
        compared++;
      }
      // npm makes the same of both.
      for (const words of [['install'], ['ls', '--all']]) {
        const ours = terminal.attemptNpm(...words);
        const theirs = await terminal.within('theirs', () => terminal.attemptNpm(...words));
        assert.equal((await ours).status, theirs.status);
      }
      assert.equal(terminal.read('app/scripts.log'), terminal.read('theirs/scripts.log'));
      assert.deepEqual(terminal.snapshot('app'), terminal.snapshot('theirs'));
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: runsOr(6), endOnFailure: true });
  assert.ok(compared >= runsOr(6), `Only ${compared} commands succeeded.`);
}
