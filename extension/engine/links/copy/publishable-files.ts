import path from 'node:path';
import { Walker, type WalkerOptions } from 'npm-packlist';
import type { Manifest } from '../../../../server/model/manifests/manifest';
import { asString, asStrings } from '../../../../server/model/text/json';
import { binsOf } from '../slots/bins';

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

/** What `npm pack` would take from a folder, without bundled packages. No script is run. */
export async function listPublishableFiles(manifest: Manifest): Promise<string[]> {
  const { value, folder } = manifest;
  const listed = {
    files: Array.isArray(value.files) ? asStrings(value.files) : undefined,
    main: asString(value.main),
    browser: asString(value.browser),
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
