// The development links that a project has asked for. The file in node_modules rules, and is untrusted: a clone
// can ship one. When npm has deleted it, the copy in the project's notes stands in.
import validRange from 'semver/ranges/valid';
import { realPathOrSame, type Host } from '../host';
import { readManifest } from '../manifests/manifest';
import { isInRange } from '../manifests/ranges';
import { isPackageName, splitNameAndRange } from '../manifests/specifier';
import { oncePer } from '../once-per';
import { folderAt, type Project } from '../project/project';
import { asObject, asStrings, isObject, parseJson, type JsonObject } from '../text/json';
import { readStoredJson } from '../text/stored-json';
import { isProducer, stageOf, type Producer } from './producers';
import { IN_PROJECT_NOTES, LINK_RECORDS_LOCATION } from './stored-paths';

/** How a link was asked for. It is kept only under LOCKSTEP_HOME, so that no file in a clone can consent for the user. */
export interface LinkOrder {
  /** What makes its output, where Lockstep does. With `scripts`, the user has consented to running the clone's code. */
  producer?: Producer;
  /** The user has stopped its builds for now. */
  isStopped?: boolean;
  /** For the command that makes it again: the folder that was named, relative to the root, and the words after that. */
  command?: string[];
}

export interface LinkRecord extends LinkOrder {
  /** `name` or `name@range`. */
  key: string;
  name: string;
  /** When set, only copies whose locked version is in it are replaced. */
  range?: string;
  /** As recorded: relative to the root. */
  path: string;
  /** The real path. */
  folder: string;
  /** Where its package is put together: the `folder`, unless its producer works elsewhere. Good builds and copies go by this. */
  stage: string;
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
  const copy = readCopy(project);
  const copied = parseLinks(project, copy).links.map((link) =>
    withOrder(project, link, asObject(copy.orders)[link.key]),
  );
  if (!problem && json.links === undefined) return { links: copied, json, isOwn: true };

  const { links, damage } = problem ? { links: [], damage: problem.description } : parseLinks(project, json);
  const isCopied = ({ key, path }: LinkRecord): boolean =>
    copied.some((each) => each.key === key && each.path === path);
  const ordered = links.map((link) =>
    isCopied(link) ? withOrder(project, link, asObject(copy.orders)[link.key]) : link,
  );
  return { links: ordered, json, isOwn: links.every(isCopied), damage };
});

/** The link that stands in for a package. One for a range comes before one for every version. */
export function linkFor(
  links: LinkRecord[],
  { name, version }: { name: string; version?: string },
): LinkRecord | undefined {
  const named = links.filter((link) => link.name === name);
  return named.find(({ range }) => range && isInRange(version, range)) ?? named.find(({ range }) => !range);
}

/** For a link whose `command` is not on record. */
export function commandFor(host: Host, { key, name, range, path, folder, isSynced }: LinkRecord): string[] {
  const needsSelector = range !== undefined || readManifest(host, folder)?.value.name !== name;
  return [path, ...(needsSelector ? [key] : []), ...(isSynced ? ['--sync'] : [])];
}

/** Whatever Lockstep builds is a copy. */
export function withProducer(
  { host, root }: Project,
  link: LinkRecord,
  producer: Producer,
  isStopped?: boolean,
): LinkRecord {
  return { ...link, isSynced: true, producer, isStopped, stage: stageOf(host, root, link.folder, producer) };
}

export function recordsCopyFile({ host, root }: Project): string {
  return host.platform.path.join(host.notesFolder(root), IN_PROJECT_NOTES.records);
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

function withOrder(project: Project, link: LinkRecord, order: unknown): LinkRecord {
  const { producer, isStopped, command } = asObject(order);
  return {
    // An earlier release may have made it a symlink since.
    ...(isProducer(producer) && link.isSynced
      ? withProducer(project, link, producer, isStopped === true)
      : link),
    ...(Array.isArray(command) && { command: asStrings(command) }),
  };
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
      stage: folder,
      isSynced: synced.includes(key) || !!project.manager.layout.symlinkHarm,
      ...(siblings.includes(key) && { isSibling: true }),
    });
  }
  return { links };
}

/** A synced copy gets such a package from the project, as it does its peers. */
export function isLinkedEverywhere(links: LinkRecord[], name: string): boolean {
  return links.some((link) => link.name === name && !link.range);
}
