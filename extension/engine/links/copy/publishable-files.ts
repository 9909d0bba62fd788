import path from 'node:path';
import { Walker, type WalkerOptions } from 'npm-packlist';
import { disk } from '../../../../server/model/disk/disk';
import { relativePath } from '../../../../server/model/host';
import type { Output } from '../../../../server/model/links/output';
import type { Manifest } from '../../../../server/model/manifests/manifest';
import { declaredFiles, findEntry } from '../../../../server/model/manifests/package-entry';
import { asString, asStrings } from '../../../../server/model/text/json';
import { hasCode } from '../../disk/move';
import { binsOf } from '../slots/bins';
import { listInstalledFiles } from './mirror';

const ATTEMPTS = 20;

/** npm's walker, less two faults: it throws past its caller from a subfolder, and it enters nested node_modules. */
class SteadyWalker extends Walker {
  override walker(entry: string, options: WalkerOptions, done: () => void): void {
    if (entry === 'node_modules') return done();
    new SteadyWalker(this.tree, this.walkerOpt(entry, options))
      .on('done', done)
      .on('error', (error) => this.emit('error', error))
      .start();
  }
}

/** What `npm pack` would take from a package's output, without bundled packages. No script is run. */
export async function listPublishableFiles(output: Output): Promise<string[]> {
  const { value, folder, isStandIn } = output;
  const kindOf = (file: string): string | undefined => disk.files.kind(path.join(folder, file));
  if (!kindOf('')) return [];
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
      for (const each of listIfThere(folder, top)) files.add(each);
    } else if (isStandIn || isIgnoredByGitAlone || always.includes(file)) files.add(file);
  }
  return [...files];
}

function listIfThere(folder: string, below: string): string[] {
  try {
    return listInstalledFiles(folder, below);
  } catch (error) {
    if (hasCode(error, /^ENOENT$/)) return [];
    throw error;
  }
}

/** Without `main` and `browser`, which npm would add even where the rest of their folder is ignored. */
async function walk(manifest: Manifest): Promise<string[]> {
  const { value, folder } = manifest;
  const listed = {
    files: Array.isArray(value.files) ? asStrings(value.files) : undefined,
    bin: Object.fromEntries(binsOf(manifest)),
  };
  const tree = { path: path.resolve(folder), package: listed, isProjectRoot: true };
  for (let attempt = 1; ; attempt++) {
    try {
      const files = await new Promise<string[]>((resolve, reject) => {
        new SteadyWalker(tree, { isPackage: true }).on('done', resolve).on('error', reject).start();
      });
      // A name that starts with @ is listed as ./@name, for tar's sake.
      return files.map((file) => path.posix.normalize(file));
    } catch (error) {
      // A build is deleting its output.
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT' || attempt === ATTEMPTS) throw error;
    }
  }
}
