import path from 'node:path';
import { Walker, type WalkerOptions } from 'npm-packlist';
import { relativePath } from '../../host';
import type { Output } from '../../links/output';
import type { Manifest } from '../../manifests/manifest';
import { declaredFiles, findEntry } from '../../manifests/package-entry';
import { asString, asStrings } from '../../text/json';
import { binsOf } from '../bins';
import { disk, entriesOf, stampOf } from '../disk';

const ATTEMPTS = 20;
const IGNORE_FILE = /^\.(npm|git)ignore$/;

interface Walk {
  rules: string;
  /** For each folder that was entered: its names with their kinds, and the stamps of its ignore files. */
  folders: Map<string, string>;
  files: string[];
}

/** By folder. npm's walk is slow, and gives the same files for as long as the folders that it entered have the same names. */
const walks = new Map<string, Walk>();

/** What npm's walker asks of Arborist's node for a package. Only a package that bundles others needs more of it. */
interface WalkedTree {
  path: string;
  package: object;
  /** Filled in for a walk that is remembered. Such a walk is a link's, which has its own node_modules. */
  folders?: Walk['folders'];
}

/** npm's walker throws past its caller from a subfolder, and this one does not. */
class SteadyWalker extends Walker {
  override onReaddir(names: string[]): void {
    (this.tree as WalkedTree).folders?.set(this.path, describeFolder(this.path, names));
    super.onReaddir(names);
  }

  override walker(entry: string, options: WalkerOptions, done: () => void): void {
    if (entry === 'node_modules' && (this.tree as WalkedTree).folders) return done();
    new SteadyWalker(this.tree, this.walkerOpt(entry, options))
      .on('done', done)
      .on('error', (error) => this.emit('error', error))
      .start();
  }
}

/** The files that `npm pack` takes, in its order. */
export async function listPackedFiles(tree: WalkedTree, options: WalkerOptions = {}): Promise<string[]> {
  const found = await new Promise<string[]>((resolve, reject) => {
    new SteadyWalker(tree, { ...options, isPackage: true }).on('done', resolve).on('error', reject).start();
  });
  // A name that starts with @ is listed as ./@name, for tar's sake.
  return found.map((file) => file.replace(/^\.\//, ''));
}

/** What `npm pack` would take from a package's output, without bundled packages. No script is run. */
export async function listPublishableFiles(output: Output): Promise<Set<string>> {
  const { value, folder, isStandIn } = output;
  const kindOf = (file: string): string | undefined => disk.files.kind(path.join(folder, file));
  if (!kindOf('')) return new Set();
  const files = new Set(await walk(output));
  // Nobody means to publish a package without its entry, so such a folder is copied although npm would leave it out.
  const isIgnoredByGitAlone = !Array.isArray(value.files) && !kindOf('.npmignore');
  const always = [value.main, value.browser].map((file) => path.posix.normalize(asString(file) ?? ''));
  const entry = findEntry(disk, output).file;
  for (const file of [
    ...declaredFiles(output),
    ...(entry ? [relativePath(disk.platform, folder, entry)] : []),
  ]) {
    const [top = ''] = file.split('/');
    if (files.has(file) || kindOf(file) !== 'file' || top === 'node_modules') continue;
    if (top !== file && (isStandIn || isIgnoredByGitAlone)) {
      for (const each of listInstalledFiles(folder, top)) files.add(each);
    } else if (isStandIn || isIgnoredByGitAlone || always.includes(file)) files.add(file);
  }
  return files;
}

/** The regular files of an installed package, without the packages that are nested in it. */
export function listInstalledFiles(folder: string, below = ''): string[] {
  return entriesOf(path.join(folder, below)).flatMap((entry) => {
    const relative = path.posix.join(below, entry.name);
    if (entry.isDirectory()) return relative === 'node_modules' ? [] : listInstalledFiles(folder, relative);
    return entry.isFile() ? [relative] : [];
  });
}

/** Without `main` and `browser`, which npm would add even where the rest of their folder is ignored. */
async function walk(manifest: Manifest): Promise<string[]> {
  const { value, folder } = manifest;
  const listed = {
    files: Array.isArray(value.files) ? asStrings(value.files) : undefined,
    bin: Object.fromEntries(binsOf(manifest)),
  };
  const rules = JSON.stringify(listed);
  const last = walks.get(folder);
  const isSame = ([each, then]: [string, string]): boolean => describeFolder(each) === then;
  if (last?.rules === rules && [...last.folders].every(isSame)) return last.files;

  for (let attempt = 1; ; attempt++) {
    const tree = {
      path: path.resolve(folder),
      package: listed,
      isProjectRoot: true,
      folders: new Map<string, string>(),
    };
    try {
      const files = await listPackedFiles(tree);
      walks.set(folder, { rules, folders: tree.folders, files });
      return files;
    } catch (error) {
      // A build is deleting its output.
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT' || attempt === ATTEMPTS) throw error;
    }
  }
}

/** `names` are those that a walk has just read. A build may put a file where a symlink was, which npm leaves out. */
function describeFolder(folder: string, names?: readonly string[]): string {
  const entries = entriesOf(folder);
  const kinds = new Map(
    entries.map((entry) => [entry.name, entry.isFile() ? '' : entry.isDirectory() ? '/' : '@']),
  );
  return (names ?? [...kinds.keys()])
    .map((name) => name + kinds.get(name) + (IGNORE_FILE.test(name) ? stampOf(path.join(folder, name)) : ''))
    .sort()
    .join('\0');
}
