// Some servers restart by themselves when an env file changes, appears or goes. A user's own is only ever touched.
import { minimatch } from 'minimatch';
import { pathIn, type Refresh, type ToolUse } from './dev-tool';

/** The last is the one that we make. */
const VITE_ENV_FILES = ['.env', '.env.local', '.env.development', '.env.development.local'];
const OWN_TEXT = '# Lockstep restarts Vite by writing this file, and deletes it when you unlink.\n';

/** A file of our own is made only where `mayMake`, and where git will not show it. */
export function restartByEnvFile(use: ToolUse, mayMake: boolean, names = VITE_ENV_FILES): Refresh {
  const { host, root } = use.project;
  const read = (file: string): string | undefined => host.files.read(file, Infinity)?.text;
  const theirs = names.map((name) => pathIn(use, name)).find((file) => (read(file) ?? OWN_TEXT) !== OWN_TEXT);
  if (theirs) return { touch: [theirs] };
  const name = names.at(-1) ?? '';
  const ownFiles = [{ path: pathIn(use, name), text: OWN_TEXT }];
  if (read(pathIn(use, name))) return { ownFiles };
  if (!mayMake) return {};
  const patterns = [pathIn(use, '.gitignore'), host.platform.path.join(root, '.gitignore')]
    .flatMap((file) => read(file)?.split(/\r?\n/) ?? [])
    .filter((line) => /env|local/.test(line) && line.length < 100);
  const last = patterns.findLast((line) => minimatch(name, line.trim().replace(/^!/, ''), { dot: true }));
  return last && !last.startsWith('!') ? { ownFiles } : { needsRestart: 'surely' };
}
