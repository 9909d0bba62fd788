// Compares installed packages with what their tarballs hold.
import path from 'node:path';
import type { LockEntry } from '../../../../server/model/lock/lock-entry';
import { folderAt, type Project } from '../../../../server/model/project';
import { SYNCED_MARKER } from '../../../../server/model/links/synced-copy';
import { loadChangeableProject } from '../../disk/changeable-project';
import { listInstalledFiles } from '../../links/synced/mirror';
import { EngineError, type Comparison, type Job } from '../../messages';
import { loadNpmOptions, type NpmOptions } from '../../npm/configuration';
import { addToStore } from '../../npm/unpacking';
import { FILES, findChangedFiles, readIndex, removeEntry } from '../../store/entry';
import { entryFor } from '../../store/layout';

export async function compareWithPristine(job: Job, location: string): Promise<Comparison> {
  const project = loadChangeableProject(job.root);
  const entry = project.lock?.entries.get(location);
  const comparison = entry && (await compare(project, entry, await loadNpmOptions(job)));
  if (comparison) return comparison;
  const message = `The lock has no tarball for ${location}, so there is no pristine copy to compare it with.`;
  throw new EngineError({ code: 'ENOPRISTINE', message });
}

/** Undefined for a package that did not come from a tarball. It is fetched if the store lacks it. */
export async function compare(
  project: Project,
  locked: LockEntry,
  npm: NpmOptions,
): Promise<Comparison | undefined> {
  const { name, version, resolved, integrity, location, target } = locked;
  const entry =
    integrity &&
    target === undefined &&
    !resolved?.startsWith('git') &&
    entryFor(integrity, Number(npm.umask ?? 0));
  if (!entry) return undefined;
  const pristine = path.join(entry, FILES);

  let index = readIndex(entry);
  // Through a hard link, the edit that we are looking for has changed the store's copy too.
  if (!index || findChangedFiles(index, pristine).length > 0) {
    removeEntry(entry);
    await addToStore(entry, `${name}@${resolved ?? version}`, { ...npm, integrity, where: project.root });
    index = readIndex(entry);
  }
  if (!index) return undefined;

  const installed = folderAt(project, location);
  const present = new Set(listInstalledFiles(installed));
  const packed = new Set(index.files.map(([file]) => file));
  const changed = findChangedFiles(index, installed).filter(
    (file) => !file.startsWith('node_modules/') && !isMendedCommand(file),
  );
  // What a build adds is no edit.
  const added = index.hasInstallScripts
    ? []
    : [...present].filter((file) => !packed.has(file) && file !== SYNCED_MARKER);
  const files: Comparison['files'] = [
    ...changed.map((file) => ({
      file,
      change: present.has(file) ? ('changed' as const) : ('deleted' as const),
    })),
    ...added.map((file) => ({ file, change: 'added' as const })),
  ];
  return { pristine, installed, files };

  /** npm takes the carriage return off a command's first line. */
  function isMendedCommand(file: string): boolean {
    const [before, after] = [pristine, installed].map(
      (folder) => project.host.files.read(path.join(folder, file), Infinity)?.text,
    );
    return before !== after && before?.replace(/^(#![^\n]+)\r\n/, '$1\n') === after;
  }
}
