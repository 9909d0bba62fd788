// Compiling the bundles is a third of a short command, so V8's compiled form of each is kept under LOCKSTEP_HOME.
// Node does this by itself only from version 22, and not for functions that are compiled as they are first called.
import { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { Script } from 'node:vm';
import { inLockstepHome } from '../../server/model/disk/home';

const bundles = new Map<string, { exports: unknown }>();

/** Like `require`, for a file beside this one and those that it requires there. `use` names the work that it will do. */
export function loadBundle(name: string, use: string): unknown {
  const file = path.join(__dirname, name);
  const loaded = bundles.get(file);
  if (loaded) return loaded.exports;

  const { ino, size, ctimeMs } = statSync(file);
  // V8 checks its own version and flags, and of the source only the length.
  const stamp = Buffer.from(`${ino} ${size} ${ctimeMs}\n`);
  const cacheFile = inLockstepHome(
    'compiled',
    `${process.version}-${process.arch}-${use}-${path.basename(name)}.bin`,
  );
  const cachedData = readCache(cacheFile, stamp);
  const source = `(function (exports, require, module, __filename, __dirname) {${readFileSync(file, 'utf8')}\n})`;
  const script = new Script(source, { filename: file, cachedData });
  if (!cachedData || script.cachedDataRejected) {
    process.once('exit', () => writeCache(cacheFile, Buffer.concat([stamp, script.createCachedData()])));
  }

  const module = { exports: {} };
  const requireOther = createRequire(file);
  const requireAny = (id: string): unknown => (id.startsWith('./') ? loadBundle(id, use) : requireOther(id));
  bundles.set(file, module);
  const run = script.runInThisContext() as (...parameters: unknown[]) => void;
  run(module.exports, Object.assign(requireAny, requireOther), module, file, __dirname);
  return module.exports;
}

function readCache(file: string, stamp: Buffer): Buffer | undefined {
  try {
    const bytes = readFileSync(file);
    return bytes.subarray(0, stamp.length).equals(stamp) ? bytes.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(file: string, bytes: Buffer): void {
  try {
    mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(`${file}.${process.pid}`, bytes, { flush: true });
    renameSync(`${file}.${process.pid}`, file);
  } catch {
    // The next run compiles again.
  }
}
