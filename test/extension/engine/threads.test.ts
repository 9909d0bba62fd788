// The threads that fill node_modules, with more packages than go to them in one batch.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../../support/eventually';
import { Terminal } from '../../support/terminal';

const posixOnly = { skip: process.platform === 'win32' && 'needs POSIX signals' };
const NAMES = Array.from({ length: 70 }, (_, index) => `p${index}`);

async function installedApp() {
  const terminal = await Terminal.open(
    { 'app/package.json': { dependencies: Object.fromEntries(NAMES.map((name) => [name, '1'])) } },
    NAMES.map((name) => ({ name, version: '1.0.0' })),
  );
  await terminal.lockstep('install');
  return terminal;
}

function runInThreads(terminal: Terminal, code: string) {
  terminal.write({ 'preload.cjs': `if (!require('worker_threads').isMainThread) { ${code} }` });
  terminal.env.NODE_OPTIONS = `--require ${JSON.stringify(terminal.path('preload.cjs'))}`;
}

/** Returns a function that lists the manifests that the threads have begun to copy. */
function noteCopies(terminal: Terminal, pauseMs: number) {
  terminal.write({ 'copies/list': '' });
  runInThreads(
    terminal,
    `const fs = require('fs');
    const { copyFileSync } = fs;
    fs.copyFileSync = (source, ...rest) => {
      const isNoted = source.endsWith('package.json') && process.argv[1].endsWith('store-worker.js');
      if (isNoted) fs.appendFileSync(__dirname + '/copies/list', source + '\\n');
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${pauseMs});
      copyFileSync(source, ...rest);
    };`,
  );
  return () => terminal.read('copies/list').split('\n').slice(0, -1);
}

const filesOfApp = (terminal: Terminal) =>
  Object.entries(terminal.snapshot()).filter(([file]) => file.startsWith('app'));

test('each package is filled by exactly one thread', async () => {
  const terminal = await installedApp();
  const copies = noteCopies(terminal, 0);
  await terminal.lockstep('ci');
  assert.deepEqual([copies().length, new Set(copies()).size], [NAMES.length, NAMES.length]);
  for (const name of NAMES) {
    assert.equal(terminal.readJson(`app/node_modules/${name}/package.json`).name, name);
  }
});

test(
  'a cancel leaves out the packages that no thread has begun, and changes nothing',
  posixOnly,
  async () => {
    const terminal = await installedApp();
    const copies = noteCopies(terminal, 500);
    const before = filesOfApp(terminal);
    assert.ok(before.length > NAMES.length);
    const { child, outcome } = terminal.start(['ci']);
    await eventually(() => assert.notEqual(copies().length, 0));
    child.kill('SIGTERM');
    assert.match((await outcome).stderr, /Cancelled/);
    assert.ok(copies().length < NAMES.length);
    assert.deepEqual(filesOfApp(terminal), before);
  },
);

test('a thread that fails ends the command with its error, and changes nothing', async () => {
  const terminal = await installedApp();
  runInThreads(terminal, "throw new Error('No thread today.');");
  const before = filesOfApp(terminal);
  for (const words of [['ci'], ['uninstall', 'p0']]) {
    const { status, stderr } = await terminal.attempt(...words);
    assert.equal(status, 1);
    assert.match(stderr, /error: No thread today\.\n$/);
    assert.deepEqual(filesOfApp(terminal), before);
  }
});
