import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { contributes, icon, version } from '../../package.json';
import { publicAddressOf } from '../../scripts/extension-page.mjs';
import { VSIX } from '../editor/support/profile';
import { REPOSITORY } from '../support/scratch';
import { Terminal } from '../support/terminal';

test('the packed tarball gives a lockstep command that installs, away from the checkout', async () => {
  const terminal = await Terminal.open({ 'tools/package.json': {}, 'app/package.json': {} }, [
    { name: 'lib', version: '1.0.0' },
  ]);
  await terminal.within('tools', async () => {
    const tarball = (await terminal.npm('pack', '--ignore-scripts', REPOSITORY)).stdout.trim();
    await terminal.npm('install', `./${tarball}`);
  });
  const command = terminal.path('tools/node_modules/.bin/lockstep');
  const { status, stderr } = await terminal.spawn(command, ['install', 'lib'], process.platform === 'win32')
    .outcome;
  assert.equal(status, 0, stderr);
  assert.equal(await terminal.require('lib'), 'lib@1.0.0');
  assert.ok(terminal.exists('tools/node_modules/lockstep/dist/NOTICES.txt'));
});

test('the VSIX is at most 2.5 MB, and has the files that its manifest names and the notices of what it bundles', () => {
  const vsix = fs.readFileSync(VSIX);
  assert.ok(vsix.length <= 2_500_000, `${vsix.length} bytes`);
  const pages = contributes.walkthroughs.flatMap(({ steps }) => steps.map(({ media }) => media.markdown));
  for (const file of [icon, 'dist/NOTICES.txt', 'changelog.md', 'manual.md', ...pages]) {
    assert.ok(vsix.includes(`extension/${file}`), file);
  }

  const notices = fs.readFileSync(path.join(REPOSITORY, 'dist/NOTICES.txt'), 'utf8');
  for (const name of ['@npmcli/arborist', 'commander', 'vscode-languageclient', 'jsonc-parser']) {
    assert.match(notices, new RegExp(`^${name} \\d.*\\n\\n(?!=)`, 'm'));
  }
});

test("the page's address is a GitHub or GitLab remote's, without its credentials", () => {
  const addresses = {
    'git@github.com:acme/tool.git': 'https://github.com/acme/tool',
    'https://me:secret@github.com/acme/tool.git': 'https://github.com/acme/tool',
    'ssh://git@gitlab.com/acme/group/tool': 'https://gitlab.com/acme/group/tool',
    'https://git.example.invalid/acme/tool': undefined,
    'code/tool': undefined,
    '/code/tool': undefined,
    '': undefined,
  };
  for (const [remote, address] of Object.entries(addresses)) {
    assert.equal(publicAddressOf({ remote }), address, remote);
  }
  assert.equal(
    publicAddressOf({ repository: 'acme/own', remote: 'git@github.com:acme/fork' }),
    'https://github.com/acme/own',
  );
});

test('the changelog starts with this version', () => {
  assert.equal(
    /^## (.*)/m.exec(fs.readFileSync(path.join(REPOSITORY, 'CHANGELOG.md'), 'utf8'))?.[1],
    version,
  );
});
