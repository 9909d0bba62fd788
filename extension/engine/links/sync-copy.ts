// Brings a synced copy up to date with its folder.
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { disk } from '../../../server/model/disk';
import type { LinkRecord } from '../../../server/model/link-records';
import { readManifest, type Manifest } from '../../../server/model/manifest';
import type { Project } from '../../../server/model/project';
import { SYNCED_MARKER } from '../../../server/model/synced-copy';
import { writablePath } from '../node-modules';
import { readPackageFolder } from '../package-folder';
import { writeState } from '../state-file';
import { binsOf } from './bins';
import { copyChangedFiles, listInstalledFiles, removeOtherFiles, type Original } from './mirror';
import { planDependencies } from './nested-dependencies';
import { listPublishableFiles } from './publishable-files';

interface SyncOptions {
  /** All of the project's links. Without them, the packages nested in the copy are left as they are. */
  links?: LinkRecord[];
}

/** Returns the paths within the copy that were written or removed. */
export async function syncCopy(
  project: Project,
  link: LinkRecord,
  location: string,
  { links }: SyncOptions,
): Promise<string[]> {
  const manifest = readPackageFolder(link.folder);
  const files = originalsOf(manifest, await listPublishableFiles(manifest));
  const dependencies = links && planDependencies(project, link, links);
  for (const [inner, folder] of dependencies ?? []) {
    // One that is not installed is a local folder, such as a neighbouring workspace.
    const local = folder.split(path.sep).includes('node_modules') ? undefined : readManifest(disk, folder);
    for (const file of local ? await listPublishableFiles(local) : listInstalledFiles(folder)) {
      files.set(`${inner}/${file}`, { source: path.join(folder, file) });
    }
  }
  files.delete(SYNCED_MARKER);

  const marker = `${location}/${SYNCED_MARKER}`;
  const folder = path.dirname(writablePath(project.root, marker));
  mkdirSync(folder, { recursive: true });
  if (dependencies) {
    writeState(project.root, marker, { path: link.path, dependencies: [...dependencies.keys()] });
  }
  const kept = new Set([...files.keys(), SYNCED_MARKER, ...(dependencies ? [] : ['node_modules'])]);
  return [...copyChangedFiles(folder, files), ...removeOtherFiles(folder, kept)];
}

export function originalsOf(manifest: Manifest, files: Iterable<string>): Map<string, Original> {
  const commands = new Set(binsOf(manifest).values());
  return new Map(
    [...files].map((file) => [
      file,
      { source: path.join(manifest.folder, file), isCommand: commands.has(file) },
    ]),
  );
}
