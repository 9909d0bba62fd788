// The development links that a project has asked for. The file in node_modules rules, and is untrusted: a clone
// can ship one. When npm has deleted it, the copy in the project's notes stands in.
import validRange from 'semver/ranges/valid';
import { realPathOrSame } from '../host';
import { isInRange } from '../manifests/ranges';
import { isPackageName, splitNameAndRange } from '../manifests/specifier';
import { oncePer } from '../once-per';
import { folderAt, isLaidOutAsLocked, type Project } from '../project/project';
import { asObject, asStrings, isObject, parseJson, type JsonObject } from '../text/json';
import { readStoredJson } from '../text/stored-json';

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
  /** A copy that follows the folder, instead of a symlink to it. */
  isSynced: boolean;
  /** Nobody asked for it: another linked package needs it, and it goes with the last that does. */
  isSibling?: boolean;
}

export interface LinkRecords {
  links: LinkRecord[];
  /** The whole file, so that keys we do not know survive a rewrite. */
  json: JsonObject;
  /** Lockstep made these links in this very folder, for this user. */
  isOwn: boolean;
  /** Follows the file's name in a sentence. There are no links when it is set. */
  damage?: string;
}

/** As they were when first asked for. */
export const linkRecordsOf = oncePer((project: Project): LinkRecords => {
  const file = project.host.files.read(folderAt(project, LINK_RECORDS_LOCATION), 1024 * 1024);
  const { value: json, problem } = file ? parseJson(file) : { value: {} as JsonObject };
  const copied = parseLinks(project, readCopy(project)).links;
  if (!problem && json.links === undefined) return { links: copied, json, isOwn: true };

  const { links, damage } = problem ? { links: [], damage: problem.description } : parseLinks(project, json);
  const isOwn = links.every(({ key, path }) => copied.some((copy) => copy.key === key && copy.path === path));
  return { links, json, isOwn, damage };
});

/** The link that stands in for a package. One for a range comes before one for every version. */
export function linkFor(
  links: LinkRecord[],
  { name, version }: { name: string; version?: string },
): LinkRecord | undefined {
  const named = links.filter((link) => link.name === name);
  return named.find(({ range }) => range && isInRange(version, range)) ?? named.find(({ range }) => !range);
}

export function recordsCopyFile({ host, root }: Project): string {
  return host.platform.path.join(host.notesFolder(root), 'links.json');
}

/** What a fresh clone at the same path does not share with this one. */
export function identityOf(project: Project): JsonObject {
  const { identity } = project.host.files;
  return { folder: identity(project.root), repository: identity(folderAt(project, '.git')) };
}

function readCopy(project: Project): JsonObject {
  const copy = readStoredJson(project.host, recordsCopyFile(project));
  if (!isObject(copy.identity)) return {};
  const now = identityOf(project);
  return Object.entries(copy.identity).every(([part, then]) => now[part] === then) ? copy : {};
}

function parseLinks(project: Project, json: JsonObject): Pick<LinkRecords, 'links' | 'damage'> {
  const recorded = json.links ?? {};
  if (!isObject(recorded)) return { links: [], damage: 'has "links" that are not an object' };
  const synced = asStrings(asObject(json.lockstep).synced);
  const siblings = asStrings(asObject(json.lockstep).siblings);

  const links: LinkRecord[] = [];
  for (const [key, path] of Object.entries(recorded)) {
    const { name, range } = splitNameAndRange(key);
    if (typeof path !== 'string' || !isPackageName(name) || (range !== undefined && !validRange(range))) {
      return {
        links: [],
        damage: `has a link, ${JSON.stringify(key)}, that is not a package name with a path`,
      };
    }
    const folder = realPathOrSame(project.host, folderAt(project, path));
    links.push({
      key,
      name,
      range,
      path,
      folder,
      isSynced: synced.includes(key) || !isLaidOutAsLocked(project),
      ...(siblings.includes(key) && { isSibling: true }),
    });
  }
  return { links };
}

/** A synced copy gets such a package from the project, as it does its peers. */
export function isLinkedEverywhere(links: LinkRecord[], name: string): boolean {
  return links.some((link) => link.name === name && !link.range);
}
