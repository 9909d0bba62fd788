// Cancels, kills and rivals. Signals and process groups are POSIX's, so Windows reports these as skipped.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../../support/eventually';
import { Terminal } from '../../support/terminal';

const posixOnly = { skip: process.platform === 'win32' && 'needs POSIX signals' };
// Builds only once a file named `go` is in the project.
const WAITING_BUILD = `const fs = require('fs');
fs.writeFileSync('started', '');
const timer = setInterval(() => {
  if (!fs.existsSync('../../go')) return;
  fs.writeFileSync('built', '');
  clearInterval(timer);
}, 20);`;

async function linkedApp() {
  const terminal = await Terminal.open(
    {
      'app/package.json': { dependencies: { lib: '1' }, allowScripts: { slow: true } },
      'lib/package.json': { name: 'lib', version: '1.0.0' },
      'lib/index.js': "module.exports = 'local';",
    },
    [
      ...['lib', 'other'].map((name) => ({ name, version: '1.0.0' })),
      {
        name: 'slow',
        version: '1.0.0',
        scripts: { install: 'node build.js' },
        files: { 'build.js': WAITING_BUILD },
      },
    ],
  );
  await terminal.lockstep('install');
  await terminal.lockstep('link', '../lib');
  return terminal;
}

async function startSlowInstall(terminal: Terminal) {
  const running = terminal.start(['install', 'slow']);
  await eventually(() => assert.ok(terminal.exists('app/node_modules/slow/started')));
  return running;
}

test('Ctrl-C during a script puts everything back', posixOnly, async () => {
  const terminal = await linkedApp();
  const before = terminal.snapshot();
  const { child, outcome } = await startSlowInstall(terminal);
  process.kill(-child.pid!, 'SIGINT');
  const { status, stderr } = await outcome;
  assert.equal(status, 1);
  assert.match(stderr, /Cancelled/);
  assert.deepEqual(terminal.snapshot(), before);
});

for (const section of ['--save-prod', '--save-optional']) {
  test(`a cancel during a stalled download puts everything back (${section})`, posixOnly, async () => {
    const terminal = await linkedApp();
    const before = terminal.snapshot();
    terminal.registry.intercept = (path) => path.startsWith('other/-/');
    const { child, outcome } = terminal.start(['install', section, 'other']);
    await eventually(() => assert.ok(terminal.registry.requests.includes('other/-/other-1.0.0.tgz')));
    child.kill('SIGTERM');
    assert.match((await outcome).stderr, /Cancelled/);
    assert.deepEqual(terminal.snapshot(), before);
  });
}

test('after kill -9 the tracked files are whole, and the next run finishes the work', posixOnly, async () => {
  const terminal = await linkedApp();
  const tracked = () => [terminal.read('app/package.json'), terminal.read('app/package-lock.json')];
  const before = tracked();
  const { child, outcome } = await startSlowInstall(terminal);
  process.kill(-child.pid!, 'SIGKILL');
  await outcome;
  assert.deepEqual(tracked(), before);

  terminal.write({ 'app/go': '' });
  assert.match((await terminal.lockstep('install', 'slow')).stderr, /An earlier install was interrupted/);
  assert.ok(terminal.exists('app/node_modules/slow/built'));
  assert.equal(await terminal.require('lib'), 'local');
});

test('a second command waits its turn, and both changes land', async () => {
  const terminal = await linkedApp();
  const first = await startSlowInstall(terminal);
  const second = terminal.start(['install', 'other']);
  let progress = '';
  second.child.stderr!.on('data', (text) => (progress += text));
  await eventually(() => assert.match(progress, /Waiting for another Lockstep command/));

  terminal.write({ 'app/go': '' });
  assert.deepEqual([(await first.outcome).status, (await second.outcome).status], [0, 0]);
  assert.deepEqual(Object.keys(terminal.readJson('app/package.json').dependencies), ['lib', 'other', 'slow']);
  assert.equal(await terminal.require('lib'), 'local');
});
