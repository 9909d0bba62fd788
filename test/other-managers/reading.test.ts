// The tree, `why` and `outdated` from node_modules and from the lock, and the commands that we name for what is the manager's job.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { describe, test } from 'node:test';
import { startRegistry } from '../support/registry';
import type { Terminal } from '../support/terminal';
import { MANAGERS, openWith } from './managers';
import { installedBy, SOURCES } from './monorepo';

const PNPM_WORKSPACE = "packages:\n  - 'packages/*'\n  - '!packages/left-out'\n";

async function outdated(terminal: Terminal): Promise<string[]> {
  const { stdout } = await terminal.attempt('outdated', '--json');
  return JSON.parse(stdout).map((row: object) => Object.values(row).join(' '));
}

/** Every package that `ls --all` has. Which copies are shared, and what meets a peer, is the manager's choice. */
async function wholeTree(terminal: Terminal): Promise<string> {
  const { stdout } = await terminal.attempt('ls', '--all');
  return [...new Set(stdout.match(/\S+@\d\S*/g))].sort().join();
}

function removeInstalled(terminal: Terminal): void {
  for (const folder of ['app/node_modules', 'app/packages/web/node_modules']) {
    if (terminal.exists(folder)) terminal.remove(folder);
  }
}

/** Runs the command that Lockstep names in place of its own. */
async function followAdvice(terminal: Terminal, ...words: string[]): Promise<void> {
  const { stderr } = await terminal.refuses(words, /where Lockstep changes only links/);
  for (const [, folder = '.', command] of stderr.matchAll(/(?:Use \w+|^and) (?:there|in (.*)): (.*)/gm)) {
    await terminal.run('sh', '-c', `cd "$0" && ${command}`, folder);
  }
}

for (const [name, manager] of Object.entries(MANAGERS)) {
  describe(name, () => {
    test('the tree, why and outdated, before and after the commands that we name', async () => {
      const terminal = await installedBy(manager);
      // Which copies are shared is the manager's choice.
      const tree = (await terminal.lockstep('ls')).stdout.replaceAll(' deduped', '');
      assert.deepEqual(tree.split('\n').slice(1, -1), [
        '├── lib@1.0.0',
        '├── peer@1.0.0',
        '├── user@1.0.0',
        '└─┬ web → workspace:packages/web',
        '  ├── @s/a@1.0.0',
        '  ├── lib@2.0.0',
        '  ├── old@npm:lib@1.0.0',
        '  └── peer@1.0.0',
      ]);
      assert.match(
        (await terminal.lockstep('why', 'tool')).stdout,
        /app > user@1\.0\.0 > lib@2\.0\.0 > tool@1\.0\.0 as 1\n/,
      );
      assert.deepEqual(await terminal.findings(), []);

      terminal.registry.publish({ name: '@s/a', version: '1.1.0' }, { name: 'peer', version: '1.1.0' });
      const majors = ['lib 1.0.0 1.0.0 2.0.0 app', 'old 1.0.0 1.0.0 2.0.0 web'];
      assert.deepEqual(await outdated(terminal), [
        '@s/a 1.0.0 1.1.0 1.1.0 web',
        ...majors,
        'peer 1.0.0 1.1.0 1.1.0 app',
        'peer 1.0.0 1.1.0 1.1.0 web',
      ]);
      await followAdvice(terminal, 'update', '@s/a', 'peer');
      assert.deepEqual(await outdated(terminal), majors);

      await followAdvice(terminal, 'install', '-D', 'other@1.0.0', '--save-prefix=~');
      assert.deepEqual(terminal.readJson('app/package.json').devDependencies, { other: '~1.0.0' });
      await followAdvice(terminal, 'install', 'tool@1', '-w', 'web');
      await followAdvice(terminal, 'uninstall', 'old', '-w', 'web');
      await followAdvice(terminal, 'uninstall', 'other');
      assert.deepEqual(Object.keys(terminal.readJson('app/packages/web/package.json').dependencies).sort(), [
        '@s/a',
        'lib',
        'peer',
        'tool',
      ]);
      assert.deepEqual(await terminal.findings(), []);
      const installedTree = await wholeTree(terminal);
      removeInstalled(terminal);
      assert.deepEqual(await terminal.findings(), ['not-installed']);
      assert.equal(await wholeTree(terminal), installedTree);
      await terminal.refuses(
        ['link', '../lib'],
        new RegExp(`Nothing is installed yet. Run "${manager.command} install"`),
      );
      await followAdvice(terminal, 'ci');
      await terminal.lockstep('ls', '--all');

      // As after a pull that has moved a package deep down.
      const behind = terminal.read(`app/${manager.lock}`);
      terminal.registry.publish({ name: 'deep', version: '1.1.0' });
      terminal.remove(`app/${manager.lock}`);
      removeInstalled(terminal);
      for (const cache of ['.cache', '.yarn', '.bun']) {
        fs.rmSync(path.join(terminal.home, cache), { recursive: true, force: true });
      }
      await terminal.run(manager.command, 'install');
      terminal.write({ [`app/${manager.lock}`]: behind });
      assert.match(
        (await terminal.attempt('check', '--installed')).stdout,
        /deep is 1\.1\.0, not 1\.0\.0.*\n1 finding/,
      );
    });
  });
}

for (const name of ['pnpm 12', 'yarn 4', 'isolated bun']) {
  test(`${name}: workspace:, link:, portal: and catalog: are shown for what they are, and an override is no fault`, async () => {
    const manager = MANAGERS[name]!;
    const [catalog, overrides] = [{ lib: '^1.0.0' }, { tool: '2.0.0' }];
    const local = { pnpm: 'link:../a', yarn: 'portal:../a', bun: undefined }[manager.command];
    const terminal = await installedBy(manager, {
      files: {
        'app/package.json': {
          name: 'app',
          dependencies: { lib: 'catalog:', user: '1', web: 'workspace:^', '@s/a': local },
          ...(manager.command !== 'pnpm' && { workspaces: ['packages/*'], resolutions: overrides }),
          ...(manager.command === 'bun' && { catalog }),
        },
        ...(manager.command === 'pnpm' && {
          'app/pnpm-workspace.yaml': `${PNPM_WORKSPACE}catalog:\n  lib: ^1.0.0\noverrides:\n  'lib@2>tool': 2.0.0\n`,
          'app/packages/left-out/package.json': { name: 'left-out' },
        }),
        ...(manager.command === 'yarn' && { 'app/.yarnrc.yml': { nodeLinker: 'node-modules', catalog } }),
      },
    });
    const { stdout } = await terminal.lockstep('ls', '--all');
    assert.match(stdout, /^├── lib@1\.0\.0 from catalog:$/m);
    assert.match(stdout, /^└─┬ web → workspace:\^$/m);
    assert.match(stdout, /tool@2\.0\.0$/m);
    assert.doesNotMatch(stdout, /left-out/);
    if (local) {
      assert.ok(stdout.includes(`@s/a → ${local}\n`), stdout);
      await terminal.refuses(['link', '../a'], /already a local dependency/);
    }
    assert.deepEqual((await outdated(terminal))[0], 'lib 1.0.0 1.0.0 2.0.0 app');
    // A workspace's folder leads to the project.
    assert.match(
      (await terminal.within('app/packages/web', () => terminal.lockstep('link', '../../../lib'))).stdout,
      /-> \.\.\/lib/,
    );
    const { stdout: findings } = await terminal.attempt('check', '--installed');
    assert.match(findings, /has lib 2\.0\.0, but app wants \^1\.0\.0/);
  });
}

test("outdated asks the registries that are in the manager's own settings", async () => {
  const own = await startRegistry([{ name: '@s/a', version: '1.5.0' }]);
  const settings = {
    'yarn 4': {
      '.yarnrc.yml': {
        nodeLinker: 'node-modules',
        npmScopes: { s: { npmRegistryServer: own.url, npmAuthToken: '${TOKEN}' } },
      },
    },
    'hoisted bun': { 'bunfig.toml': `[install.scopes]\ns = { url = "${own.url}", token = "$TOKEN" }\n` },
  };
  for (const [name, files] of Object.entries(settings)) {
    const terminal = await installedBy(MANAGERS[name]!);
    terminal.env.TOKEN = own.token;
    terminal.write(Object.fromEntries(Object.entries(files).map(([file, text]) => [`app/${file}`, text])));
    assert.equal((await outdated(terminal))[0], '@s/a 1.0.0 1.5.0 1.5.0 web', name);
  }
  await own.stop();
});

describe('a layout that we do not know is declined by name, with nothing changed', () => {
  const cases = [
    ['yarn 4', '.yarnrc.yml', '', /uses Plug'n'Play.* portal:/],
    [
      'yarn 4',
      '.yarnrc.yml',
      'nodeLinker: pnpm\n',
      /layout that Lockstep does not know, as in node_modules\/\.store\//,
    ],
    ['pnpm 10', 'pnpm-workspace.yaml', 'virtualStoreDir: .packages\n', /does not know, as in \.packages\//],
    ['pnpm 12', 'pnpm-workspace.yaml', 'enableGlobalVirtualStore: true\n', /does not know, as in \.\.\//],
  ] as const;
  for (const [name, file, text, message] of cases) {
    test(`${name} with ${text.trim() || 'its defaults'}`, async () => {
      const manager = MANAGERS[name]!;
      const files = { ...SOURCES, 'app/package.json': { dependencies: { lib: '1' } }, [`app/${file}`]: text };
      const terminal = await openWith(manager, files, [{ name: 'lib', version: '1.0.0' }]);
      await terminal.run(manager.command, 'install');
      await terminal.refuses(['link', '../lib'], message);
      assert.match((await terminal.lockstep('ls')).stdout, /└── lib@1\.0\.0\n$/);
      assert.deepEqual(await terminal.findings(), []);
    });
  }
});

test("pnpm's hoisted layout is linked like yarn's", async () => {
  const files = { 'app/pnpm-workspace.yaml': `${PNPM_WORKSPACE}nodeLinker: hoisted\n` };
  const terminal = await installedBy(MANAGERS['pnpm 10']!, { files });
  const before = terminal.snapshot();
  await terminal.lockstep('link', '../lib');
  assert.match(await terminal.require('user'), /^local/);
  await terminal.lockstep('unlink');
  assert.deepEqual(terminal.snapshot(), before);
});

test("a project that has npm's lock, and that yarn has installed, gets no symlink either", async () => {
  const terminal = await installedBy(MANAGERS['yarn 4']!);
  await terminal.npm('install', '--package-lock-only');
  assert.match((await terminal.lockstep('link', '../lib')).stderr, /synced link, because yarn deletes/);
});
