// The commands for a package's author: init, shrinkwrap, snapshot, pack and publish.
import path from 'node:path';
import { disk } from '../../../server/model/disk/disk';
import { realPathOrSame, relativePath } from '../../../server/model/host';
import type { Packed, PackOptions } from '../../engine/messages';
import { countOf, describeModified, describeSize, summarizeShrinkwrap } from '../../engine/summaries';
import { locateProject } from '../current-project';
import { toNpmFlags, type Flags } from '../npm-flags';
import { run } from '../run';
import { flagValues } from '../settings';
import { print, printable, printAside, printWarning } from '../terminal';

type PackFlags = Flags & { bundleModified?: boolean; packDestination?: string };

export async function init(): Promise<void> {
  const written = await run({
    operation: 'init',
    root: realPathOrSame(disk, path.resolve(flagValues('prefix').at(-1) ?? '')),
    params: {},
  });
  print(
    written.length > 0
      ? `Wrote ${written.join(' and ')}.`
      : 'There is a package.json and a lockfile here already.',
  );
}

export async function shrinkwrap(): Promise<void> {
  const hasWritten = await run({ operation: 'shrinkwrap', root: locateProject().root, params: {} });
  print(summarizeShrinkwrap(hasWritten));
}

export async function snapshot({ all }: { all?: boolean }): Promise<void> {
  const { root, packageFolder: folder } = locateProject();
  const pinned = await run({ operation: 'snapshot', root, params: { folder, all } });
  print(
    pinned.length > 0
      ? pinned.map((each) => `Pinned ${each}`).join('\n')
      : 'Every dependency is already pinned to an exact version.',
  );
}

export async function pack({ packDestination = '.', ...flags }: PackFlags): Promise<void> {
  const { root, params } = requestOf(flags);
  const packed = await run({
    operation: 'pack',
    root,
    params: { ...params, destination: path.resolve(packDestination) },
  });
  describe(packed);
  print(relativePath(disk.platform, process.cwd(), packed.file));
}

export async function publish(flags: PackFlags): Promise<void> {
  const published = await run({ operation: 'publish', ...requestOf(flags) });
  describe(published);
  print(
    `${flags.dryRun ? 'Would publish' : 'Published'} ${published.name}@${published.version} as ${published.tag}.`,
  );
}

function requestOf({ bundleModified, ...flags }: PackFlags): { root: string; params: PackOptions } {
  const { root, packageFolder: folder } = locateProject();
  return { root, params: { folder, bundlesModified: bundleModified, npmFlags: toNpmFlags(flags) } };
}

function describe(packed: Packed): void {
  const { files, bytes, modified, bundled } = packed;
  printAside(
    `${files
      .map((file) => `  ${printable(file)}\n`)
      .sort()
      .join('')}${countOf(files.length, 'file')}, ${describeSize(bytes)}\n`,
  );
  if (modified.length > 0) {
    printWarning(
      describeModified(packed) + (bundled.length > 0 ? '' : ' To include them, add --bundle-modified.'),
    );
  }
}
