// The app that has one published package installed, with its peers.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

/** The environment is copied at the start, because a Vite build sets NODE_ENV in this process. */
export const ENVIRONMENT = { ...process.env };
const COSTLY_PEER = /^(@types\/|@babel\/|typescript$|@vue\/composition-api$)/;

export type Subject = ReturnType<typeof subjectOf>;

export function subjectOf(spec: string, root: string) {
  const name = spec.replace(/(?<=.)@.*/, '');
  const folder = path.join(root, spec.replace('/', '+'));
  const app = path.join(folder, 'app');
  fs.mkdirSync(folder, { recursive: true });
  const installed = path.join(app, 'node_modules', name);
  return { spec, name, root, folder, app, installed, clone: path.join(folder, 'clone') };
}

/** A kept app is used again only if it still has the published files, which an interrupted run can prevent. */
export function prepareApp({ spec, folder, app, installed }: Subject): void {
  const record = path.join(folder, 'installed.json');
  const isIntact =
    fs.existsSync(record) &&
    fs.lstatSync(installed, { throwIfNoEntry: false })?.isDirectory() &&
    changedFiles(readJson(record), hashFiles(installed)).length === 0;
  if (isIntact) return;

  fs.rmSync(app, { recursive: true, force: true });
  fs.mkdirSync(app);
  fs.writeFileSync(path.join(app, 'package.json'), '{ "name": "app", "private": true }\n');
  const flags = ['--ignore-scripts', '--no-audit', '--no-fund', '--save-exact', '--loglevel=error'];
  const install = (specs: string[]) =>
    execFileSync('npm', ['install', ...flags, ...specs], { cwd: app, env: ENVIRONMENT, stdio: 'pipe' });
  install([spec]);
  const peers = { ...readJson(path.join(installed, 'package.json')).peerDependencies };
  if (peers.react) peers['react-dom'] ??= peers.react;
  const wanted = Object.keys(peers).filter((peer) => !COSTLY_PEER.test(peer));
  if (wanted.length > 0) install(wanted.map((peer) => `${peer}@${peers[peer]}`));
  fs.writeFileSync(record, JSON.stringify(hashFiles(installed)));
}

export const readJson = (file: string) => JSON.parse(fs.readFileSync(file, 'utf8'));

/** Maps each file's path in the folder to its hash, and each symlink's to its target. */
export function hashFiles(folder: string, prefix = '', hashes: Record<string, string> = {}) {
  for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
    const [file, key] = [path.join(folder, entry.name), prefix + entry.name];
    if (entry.isDirectory()) hashFiles(file, `${key}/`, hashes);
    else if (entry.isSymbolicLink()) hashes[key] = fs.readlinkSync(file);
    else hashes[key] = createHash('sha1').update(fs.readFileSync(file)).digest('hex');
  }
  return hashes;
}

export function changedFiles(before: Record<string, string>, after: Record<string, string>): string[] {
  return Object.keys({ ...before, ...after }).filter((file) => before[file] !== after[file]);
}
