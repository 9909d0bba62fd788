// The development links that a project has asked for. The file is untrusted: a clone can ship one.
import semver from 'semver';
import { realPathOrSame, type TextFile } from './host';
import { isObject, parseJson, type JsonObject } from './json';
import { folderAt, type Project } from './project';
import { isPackageName, splitNameAndRange } from './specifier';

export const LINK_RECORDS_LOCATION = 'node_modules/.dependency-info.json';

export interface LinkRecord {
  /** `name` or `name@range`. */
  key: string;
  name: string;
  /** When set, only copies whose locked version is in it are replaced. */
  range?: string;
  /** As recorded: relative to the root. */
  path: string;
  /** The real path. */
  folder: string;
}

export interface LinkRecords {
  links: LinkRecord[];
  /** The whole file, so that keys we do not know survive a rewrite. */
  json: JsonObject;
  /** Follows the file's name in a sentence. There are no links when it is set. */
  damage?: string;
}

export function readLinkRecords(project: Project): LinkRecords {
  const file = project.host.files.read(folderAt(project, LINK_RECORDS_LOCATION), 1024 * 1024);
  return file ? parseLinkRecords(project, file) : { links: [], json: {} };
}

function parseLinkRecords(project: Project, file: TextFile): LinkRecords {
  const { value: json, problem } = parseJson(file);
  const damaged = (damage: string): LinkRecords => ({ links: [], json, damage });
  const recorded = json.links ?? {};
  if (problem) return damaged(problem.description);
  if (!isObject(recorded)) return damaged('has "links" that are not an object');

  const links: LinkRecord[] = [];
  for (const [key, path] of Object.entries(recorded)) {
    const { name, range } = splitNameAndRange(key);
    if (
      typeof path !== 'string' ||
      !isPackageName(name) ||
      (range !== undefined && !semver.validRange(range))
    ) {
      return damaged(`has a link, ${JSON.stringify(key)}, that is not a package name with a path`);
    }
    links.push({ key, name, range, path, folder: realPathOrSame(project.host, folderAt(project, path)) });
  }
  return { links, json };
}
