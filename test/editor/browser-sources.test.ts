import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { eventually } from '../support/eventually';
import { installed } from '../support/linked-app';
import { VSIX } from './support/profile';
import { Workbench } from './support/workbench';

test('a wrong source is locked again, and a blocked one is allowed in a new .npmrc', async (t) => {
  const terminal = await installed({ lib: '^1.0.0', other: '1' });
  const lock = terminal.read('app/package-lock.json');
  terminal.write({ 'app/package-lock.json': lock.replace('lib/-/lib-', 'other/-/other-') });
  fs.appendFileSync(terminal.env.npm_config_userconfig!, 'allow-git=none\n');
  const workbench = await Workbench.start({ vsix: VSIX, env: terminal.env });
  t.after(() => workbench.stop());
  await workbench.open(terminal.path('app'));

  await workbench.fixProblem(/is asked for from a registry/, 'Lock it from the registry again');
  await eventually(() => assert.equal(terminal.read('app/package-lock.json'), lock));

  const specifier = `git+file://${terminal.path('lib')}`;
  terminal.editJson('app/package.json', ({ dependencies }) => (dependencies.cloned = specifier));
  await workbench.fixProblem(/cloned comes from git/, 'Allow it in .npmrc');
  await eventually(async () => {
    await workbench.runCommand('File: Save All');
    assert.equal(terminal.read('app/.npmrc'), 'allow-git=root\n');
  });
  await workbench.page
    .locator('.markers-panel')
    .getByText(/cloned comes from git/)
    .waitFor({ state: 'hidden' });
});
