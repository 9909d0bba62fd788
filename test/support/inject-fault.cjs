// Preloaded into the CLI. At its nth change to the disk under one of the folders, it fails or is killed.
// With `isInThreads`, the changes of the store's threads are counted instead.
// Or someone else adds a property to the JSON files in `edited` just after that change.
// Or it is slow at every one, as on a busy machine.
const fs = require('node:fs');
const { isMainThread } = require('node:worker_threads');

const {
  kind,
  step,
  folders,
  report,
  only = '',
  edited,
  isInThreads = false,
} = JSON.parse(process.env.LOCKSTEP_TEST_FAULT);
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
  // A thread learns its file only after this one has been loaded.
  if (!(isInThreads ? /store-worker\.js$/ : /(cli|engine-thread)\.js$/).test(process.argv[1])) return;
  if (name === 'open' && (!isInThreads || parameters[1] !== 'wx')) return;
  if (!isChange(name, file) || !new RegExp(only).test(`${name} ${file}`)) return;
  if (kind === 'slow') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 25);
  if (++steps !== step) return;
  writeFileSync(report, `${name} ${file}`);
  if (kind === 'edit') return editFromOutside;
  if (kind === 'kill') process.kill(process.pid, 'SIGKILL');
  throw Object.assign(new Error(`EIO: injected fault, ${name} '${file}'`), { code: 'EIO' });
}

function editFromOutside() {
  for (const file of edited) {
    writeFileSync(
      file,
      JSON.stringify({ ...JSON.parse(fs.readFileSync(file, 'utf8')), theirs: true }, null, 2),
    );
  }
}

if (!isMainThread || process.argv[1]?.endsWith('cli.js')) {
  for (const name of CHANGES) {
    const [sync, promised] = [fs[`${name}Sync`], fs.promises[name]];
    fs[`${name}Sync`] = (...parameters) => {
      const afterwards = count(name, parameters);
      try {
        return sync(...parameters);
      } finally {
        afterwards?.();
      }
    };
    fs.promises[name] = async (...parameters) => {
      const afterwards = count(name, parameters);
      return promised(...parameters).finally(afterwards);
    };
  }
}
