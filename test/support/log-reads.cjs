// Preloaded into a process. As it ends, it writes all that it asked of node:fs to a file, as `[what, path]` pairs.
const fs = require('node:fs');
const path = require('node:path');
const { fileURLToPath } = require('node:url');

const READS = {
  content: ['readFile', 'open', 'createReadStream', 'openAsBlob'],
  names: ['readdir', 'opendir', 'glob'],
  presence: ['stat', 'lstat', 'statfs', 'exists', 'access', 'realpath', 'readlink'],
};
const reads = [];

function watch(owner, name, what) {
  const original = owner[name];
  if (!original) return;
  const watched = function (file, ...rest) {
    const isWrite = /^open(Sync)?$/.test(name) && /^[wa]/.test(rest[0]);
    if (typeof file !== 'number' && !isWrite) {
      reads.push([what, path.resolve(file instanceof URL ? fileURLToPath(file) : String(file))]);
    }
    return original.call(this, file, ...rest);
  };
  owner[name] = Object.assign(watched, original);
  watch(watched, 'native', what);
}

for (const [what, names] of Object.entries(READS)) {
  for (const name of names) {
    watch(fs, name, what);
    watch(fs, `${name}Sync`, what);
    watch(fs.promises, name, what);
  }
}

process.on('exit', () => {
  const lines = reads.map((read) => `${JSON.stringify(read)}\n`);
  fs.appendFileSync(process.env.LOCKSTEP_TEST_READS, lines.join(''));
});
