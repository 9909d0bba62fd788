// The Lock changes view and the `lockstep` command of the terminals, in real VS Code and a real repository.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, before, describe } from 'node:test';
import { eventually } from '../support/eventually';
import { Terminal } from '../support/terminal';
import { VSIX } from './support/profile';
import { Workbench } from './support/workbench';

const LOCK = 'app/package-lock.json';

describe('a repository', () => {
  let app: Terminal;
  let workbench: Workbench;
  const step = Workbench.step(() => workbench);
  const view = () => workbench.sidebar.getByRole('tree', { name: /Lock changes/ });
  const row = (name: string | RegExp) => view().getByRole('treeitem', { name });
  const rows = () =>
    view()
      .getByRole('treeitem')
      .evaluateAll((all) => all.map((each) => each.ariaLabel));
  const activeLine = async () => {
    const position = await workbench.status(/^Ln \d+/).innerText();
    return Number(/\d+/.exec(position)![0]);
  };

  /** Types a command into a new terminal, and returns what it prints. */
  async function inNewTerminal(command: string): Promise<string> {
    await workbench.runCommand('Terminal: Kill All Terminals');
    await workbench.typeInTerminal(`(${command}) > ../printing 2>&1; mv ../printing ../printed`);
    const printed = await eventually(() => app.read('printed'));
    app.remove('printed');
    return printed;
  }

  before(async () => {
    app = await Terminal.open(
      {
        'app/package.json': { name: 'app', dependencies: { quiet: '^1.0.0', tool: '^1.0.0', web: '^1.0.0' } },
        'app/.gitignore': 'node_modules\n.vscode',
        'app/.vscode/settings.json': {},
      },
      [
        { name: 'web', version: '1.0.0', dependencies: { old: '1', part: '^1.0.0' } },
        ...['old', 'part', 'quiet', 'tool'].map((name) => ({ name, version: '1.0.0' })),
      ],
    );
    await app.npm('install');
    const env = { PATH: [app.path('bin'), path.dirname(process.execPath), '/bin'].join(path.delimiter) };
    const settings = {
      'terminal.integrated.env.linux': env,
      'terminal.integrated.env.osx': env,
    };
    workbench = await Workbench.start({ vsix: VSIX, env: app.env, settings });
    await workbench.open(app.path('app'));
    await workbench.showSidebar();
  });
  after(() => workbench?.stop());

  step('with no repository or no change the view is hidden, and its command says why', async () => {
    await workbench.row('web@1.0.0').waitFor();
    await workbench.runCommand('Lockstep: Show lock changes');
    await workbench.notification('is not in a git repository').waitFor();
    await app.git('init', '--initial-branch=main');
    await app.git('add', '.');
    await app.git('commit', '-m', 'Start');
    await workbench.runCommand('Lockstep: Show lock changes');
    await workbench.notification('The lockfile changes no package against HEAD').waitFor();
    assert.equal(await view().count(), 0);
    await workbench.runCommand('Notifications: Clear All Notifications');
  });

  step("an install's notice leads to the view, where the risky changes come first", async () => {
    app.registry.publish(
      { name: 'web', version: '2.0.0', dependencies: { native: '1', part: '^1.1.0' } },
      { name: 'part', version: '1.1.0' },
      { name: 'quiet', version: '1.0.1' },
      { name: 'native', version: '1.0.0', scripts: { install: 'exit 0' } },
    );
    await workbench.page.getByRole('tab', { name: /^Explorer/ }).click();
    await workbench.runCommand('Lockstep: Add dependency');
    await workbench.answer('Names, paths or URLs', 'web@2 quiet@1.0.1');
    await workbench.answer('Choose the section');
    await workbench
      .notification('2 changes in the lockfile need review')
      .getByRole('button', { name: 'Show Lock Changes' })
      .click();
    await row('quiet').waitFor();
    assert.deepEqual(await rows(), [
      'web 1.0.0 → 2.0.0 major step · 3 changes below, 1 to review',
      'native 1.0.0 new install script · added',
      'old 1.0.0 removed',
      'part 1.0.0 → 1.1.0 upgraded',
      'quiet 1.0.0 → 1.0.1 upgraded',
    ]);
    await workbench.runCommand('Notifications: Clear All Notifications');
  });

  step(
    "by keyboard, a row opens the lock's entry, and a removed package's opens the earlier lock",
    async () => {
      const { keyboard } = workbench.page;
      const lineOf = (text: string, name: string) =>
        text.split('\n').findIndex((line) => line.includes(`"node_modules/${name}"`)) + 1;
      await workbench.runCommand('Lockstep: Show lock changes');
      await view().and(workbench.page.locator(':focus')).waitFor();
      for (const key of ['Home', 'ArrowDown', 'Enter']) await keyboard.press(key);
      await eventually(async () => assert.equal(await activeLine(), lineOf(app.read(LOCK), 'native')));
      for (const key of ['ArrowDown', 'Enter']) await keyboard.press(key);
      await workbench.page.locator('.view-line', { hasText: '"node_modules/old"' }).waitFor();
      assert.equal(
        await activeLine(),
        lineOf((await app.git('show', 'HEAD:package-lock.json')).stdout, 'old'),
      );
      await workbench.page.getByRole('tab', { name: 'package-lock (HEAD).json' }).waitFor();
      await workbench.inEachTheme('changes');
    },
  );

  step('a commit hides the view, and comparing with a branch brings it back', async () => {
    await app.git('switch', '--create', 'feature');
    await app.git('commit', '--all', '-m', 'Update');
    await view().waitFor({ state: 'hidden' });
    await workbench.runCommand('Lockstep: Compare the lockfile with a branch');
    await workbench.pick('main');
    await row(/^web 1\.0\.0 → 2\.0\.0/).waitFor();
    await workbench.sidebar.getByText('5 against main').waitFor();
  });

  step("a lock that is edited behind the editor's back shows at once, its text as text", async () => {
    const lock = app.readJson(LOCK);
    lock.packages['node_modules/tool'].integrity = 'sha512-other';
    lock.packages['node_modules/odd'] = { name: '<b>$(zap)[x](command:y)', version: '1.0.0' };
    app.write({ [LOCK]: lock });
    await eventually(async () =>
      assert.equal((await rows())[0], 'tool 1.0.0 other bytes under the same version'),
    );
    await workbench.page.keyboard.press('End');
    assert.match((await row('<b>').innerText()).replaceAll('\u200B', ''), /<b>\$\(zap\)\[x\]\(command:y\)/);
    await app.git('restore', '.');
  });

  step('a commit that git does not know is named in the view', async () => {
    await view().hover();
    await workbench.sidebar.getByRole('button', { name: 'Compare the lockfile with a branch' }).click();
    await workbench.pick('Another commit…');
    await workbench.answer('A commit, such as', 'nowhere');
    await row('git knows no branch, tag or commit named "nowhere"').waitFor();
  });

  step('`lockstep` runs in a terminal, with every format of check', async () => {
    assert.match(await inNewTerminal('lockstep changes main'), /^web upgraded 1\.0\.0 -> 2\.0\.0/);
    const manifest = app.readJson('app/package.json');
    app.write({ 'app/package.json': { ...manifest, devDependencies: { gone: 'file:../gone' } } });
    assert.match(
      await inNewTerminal('lockstep check --format github'),
      /^::error file=package\.json,.*missing-target/m,
    );
    const { runs } = JSON.parse(await inNewTerminal('lockstep check --format sarif'));
    assert.ok(runs[0].results.some(({ ruleId }) => ruleId === 'missing-target'));
    await app.git('restore', '.');
  });

  step("the scripts that it runs get the user's Node, not the editor's", async () => {
    const prepare =
      'node -p "[process.version, process.env.ELECTRON_RUN_AS_NODE, process.env.npm_node_execpath].join()"';
    app.write({ 'app/package.json': { ...app.readJson('app/package.json'), scripts: { prepare } } });
    const printed = await inNewTerminal('lockstep install');
    assert.ok(printed.includes(`${process.version},,${process.execPath}\n`), printed);
  });

  step('one that the user has installed comes first, and the setting takes ours away', async () => {
    app.write({ 'bin/lockstep': '#!/bin/sh\necho own' });
    fs.chmodSync(app.path('bin/lockstep'), 0o755);
    assert.equal(await inNewTerminal('lockstep'), 'own\n');
    app.remove('bin/lockstep');
    app.write({ 'app/.vscode/settings.json': { 'lockstep.addToTerminalPath': false } });
    await eventually(async () => assert.match(await inNewTerminal('lockstep --version'), /not found/));
  });
});
