// A synced link is a real folder in node_modules. A file in it tells it from an installed package.
import { asString, asStrings } from './json';
import { folderAt, type Project } from './project';
import { readStoredJson } from './stored-json';

export const SYNCED_MARKER = '.lockstep-synced.json';

export interface SyncedCopy {
  /** The folder that it was copied from, as the link records it. */
  path: string;
  /** The packages that were nested in it, by their locations within the copy. */
  dependencies: string[];
}

export function readSyncedCopy(project: Project, location: string): SyncedCopy | undefined {
  const marker = readStoredJson(project.host, folderAt(project, `${location}/${SYNCED_MARKER}`));
  const path = asString(marker.path);
  return path === undefined ? undefined : { path, dependencies: asStrings(marker.dependencies) };
}
