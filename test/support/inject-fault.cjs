// Preloaded into the CLI. At its nth change to the disk under one of the folders, it fails or is killed.
// With `isInThreads`, the changes of its worker threads are counted instead.
// Or it is slow at every one, as on a busy machine.
const fs = require('node:fs');
const { isMainThread } = require('node:worker_threads');

const { kind, step, folders, report, isInThreads = false } = JSON.parse(process.env.LOCKSTEP_TEST_FAULT);
const CHANGES = [
  'rename',
  'unlink',
  'rmdir',
  'rm',
  'mkdir',
  'symlink',
  'writeFile',
  'chmod',
  'lutimes',
  'copyFile',
  'link',
  'open',
];
const { writeFileSync } = fs;
let steps = 0;

function isChange(name, file) {
  if (!folders.some((folder) => String(file).startsWith(folder))) return false;
  const stats = fs.lstatSync(file, { throwIfNoEntry: false });
  if (name === 'rmdir') return stats?.isDirectory() && fs.readdirSync(file).length === 0;
  return name === 'mkdir' ? !stats : stats || !/^(rm|unlink)$/.test(name);
}

function count(name, parameters) {
  const file = parameters[/^(symlink|copyFile|link)$/.test(name) ? 1 : 0];
  if (name === 'open' && (isMainThread || parameters[1] !== 'wx')) return;
  if (!isChange(name, file)) return;
  if (kind === 'slow') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 25);
  if (++steps !== step) return;
  writeFileSync(report, `${name} ${file}`);
  if (kind === 'kill') process.kill(process.pid, 'SIGKILL');
  throw Object.assign(new Error(`EIO: injected fault, ${name} '${file}'`), { code: 'EIO' });
}

if (isInThreads ? !isMainThread : isMainThread && process.argv[1]?.endsWith('cli.js')) {
  for (const name of CHANGES) {
    const [sync, promised] = [fs[`${name}Sync`], fs.promises[name]];
    fs[`${name}Sync`] = (...parameters) => (count(name, parameters), sync(...parameters));
    fs.promises[name] = async (...parameters) => (count(name, parameters), promised(...parameters));
  }
}
