// From the folders that were named to the links that they mean.
import validRange from 'semver/ranges/valid';
import { relativePath } from '../../../../server/model/host';
import { commandFor, withProducer, type LinkRecord } from '../../../../server/model/installed/link-records';
import { isStaged, PRODUCERS, type Producer } from '../../../../server/model/installed/producers';
import { findBuildTask } from '../../../../server/model/links/recipes/build-scripts';
import {
  findMemberTargets,
  findUsedPackages,
  findUsedVersions,
  usedJudge,
} from '../../../../server/model/links/link-targets';
import { DependencyFinder } from '../../../../server/model/links/siblings';
import { findWhySynced } from '../../../../server/model/links/symlink-faults';
import { readManifest, type Manifest } from '../../../../server/model/manifests/manifest';
import { workspacesMatching, type Project } from '../../../../server/model/project/project';
import { someOf } from '../../../../server/rules/some-of';
import type { ChangeableProject } from '../../disk/changeable-project';
import { readPackageFolder } from '../../disk/package-folder';
import type { LinkRequest, WantedLink } from '../../link-messages';
import { membersNamed } from '../../named-workspaces';
import { requireLinks } from '../records';
import { cannotLink, requireNotLocal, toRecord } from './to-record';

export interface Found {
  records: LinkRecord[];
  /** What was decided for the user. */
  notices: string[];
}

export function findLinks(project: ChangeableProject, request: LinkRequest): Found {
  if (request.wanted.length === 0) {
    const links = choosePresent(project, request);
    const brought = (request.siblings ?? []).map((folder) =>
      withProducer(
        project,
        { ...toRecord(project, readPackageFolder(folder), {}), isSibling: true },
        request.producer ?? 'source',
      ),
    );
    return {
      records: request.builds ? [...links.map((link) => toBuilt(project, link, request)), ...brought] : links,
      notices: [],
    };
  }
  const producer = request.builds ? (request.producer ?? 'scripts') : undefined;
  const versions = request.workspaces?.length ? versionsIn(project, request.workspaces) : undefined;
  const named = request.wanted.flatMap((wanted) => packagesIn(project, wanted, versions, request.members));
  // A staged package loads the project's own siblings, so none can load twice.
  const siblings = isStaged(producer)
    ? (request.siblings ?? []).map((folder): Target => ({
        manifest: readPackageFolder(folder),
        isSibling: true,
      }))
    : findSiblings(
        project,
        named.map(({ manifest }) => manifest),
        versions,
      );
  const notices = new Set<string>();

  const records = [...named, ...siblings].map(({ manifest, selector, named, isSibling }): LinkRecord => {
    const isSynced = request.isSynced || request.builds || request.watches;
    const record = toRecord(project, manifest, { selector, isSynced });
    const range = record.range ?? versions?.get(record.name)?.join(' || ');
    if (versions && !range) {
      throw cannotLink(`${request.workspaces?.join(', ')} does not use ${record.name}.`);
    }
    const reason = !record.isSynced && findWhySynced(project, record.name, manifest);
    if (reason) {
      requireNotLocal(project, record, findUsedPackages(project).folders);
      notices.add(`This is a synced link, because ${reason}.`);
    }
    const key = range ? `${record.name}@${range}` : record.name;
    const isSelected = range !== undefined || record.name !== manifest.name;
    const words =
      named === manifest.folder
        ? isSelected
          ? [key]
          : []
        : [selector ?? workspaceWords(project, request)].flat();
    return {
      ...(producer ? withProducer(project, record, producer) : record),
      key,
      range,
      isSynced: record.isSynced || !!reason,
      ...(isSibling && { isSibling }),
      ...(named && {
        command: [
          relativePath(project.host.platform, project.root, named),
          ...words,
          ...flagsOf(request, producer),
        ],
      }),
    };
  });
  const rival = records.find((one) =>
    records.some((other) => other.key === one.key && other.folder !== one.folder),
  );
  if (rival) {
    throw cannotLink(`Two of these folders hold ${rival.key}. Name one of them, or give each a range.`);
  }
  if (siblings.length > 0 && !isStaged(producer)) {
    const names = siblings.map(({ manifest }) => manifest.name).join(', ');
    notices.add(
      `Also linking ${names}, which ${someOf(named.map(({ manifest }) => manifest.name))} and this project both use, so that each loads once.`,
    );
  }
  return {
    records: [...new Map(records.map((record) => [record.key, record])).values()],
    notices: [...notices],
  };
}

/** Whether a request only starts to watch the present links again, and so need not build what is current. */
export function isResuming({ watches, wanted, keys, correction }: LinkRequest): boolean {
  return watches === true && wanted.length === 0 && !keys && !correction;
}

/** The links that were made only as siblings, and that none of these needs any more. */
export function findUnneededSiblings({ host }: Project, links: LinkRecord[]): LinkRecord[] {
  if (!links.some(({ isSibling }) => isSibling)) return [];
  const named = links.flatMap(({ isSibling, folder }) => (!isSibling && readManifest(host, folder)) || []);
  const needed = new DependencyFinder(host).withSiblings(named);
  return links.filter(({ isSibling, folder }) => isSibling && !needed.has(folder));
}

/** Without keys, `--source` and `--build` each leave the other's links alone, unless there are no others. */
function choosePresent(project: ChangeableProject, { keys, producer }: LinkRequest): LinkRecord[] {
  const links = requireLinks(project).filter(({ key }) => keys?.includes(key) ?? true);
  const own = links.filter((link) => isStaged(link.producer) === isStaged(producer));
  return !keys && producer && own.length > 0 ? own : links;
}

/** A present link, with the consent to build it. */
function toBuilt(project: Project, link: LinkRecord, request: LinkRequest): LinkRecord {
  const { host } = project;
  const producer = request.producer ?? (request.correction ? undefined : link.producer) ?? 'scripts';
  const own = readManifest(host, link.folder);
  const packages = own ? [...new DependencyFinder(host).withSiblings([own]).values()] : [];
  if (!link.isSynced && !isStaged(producer) && !packages.some((each) => findBuildTask(host, each))) {
    return link;
  }
  const words = (link.command ?? commandFor(host, link)).filter(
    (word) => !/^--(sync|build|source|watch)$/.test(word),
  );
  return {
    ...withProducer(project, link, producer, false),
    command: [...words, ...flagsOf(request, producer)],
  };
}

function flagsOf({ isSynced, watches }: LinkRequest, producer: Producer | undefined): string[] {
  return [producer ? PRODUCERS[producer].flag : isSynced && '--sync', watches && '--watch'].flatMap(
    (flag) => flag || [],
  );
}

function workspaceWords(project: Project, { workspaces = [] }: LinkRequest): string[] {
  return workspaces
    .flatMap((word) => workspacesMatching(project, word, project.root))
    .flatMap(({ name }) => ['-w', name]);
}

interface Target {
  manifest: Manifest;
  /** The folder that the user named: this one, or its monorepo's. */
  named?: string;
  selector?: string;
  isSibling?: boolean;
}

/** By name, for the workspaces that were chosen. */
type Versions = Map<string, string[]> | undefined;

function packagesIn(
  project: Project,
  { folder, selector }: WantedLink,
  versions: Versions,
  chosen?: string[],
): Target[] {
  const manifest = readPackageFolder(folder);
  const isRenamed = selector !== undefined && !validRange(selector);
  const members = isRenamed ? undefined : findMemberTargets(project, manifest);
  const named = manifest.folder;
  if (!members) return [{ manifest, selector, named }];
  const used = members.filter(
    ({ manifest: { folder, name }, isUsed }) =>
      chosen?.includes(folder) ?? (isUsed && (versions?.has(name) ?? true)),
  );
  if (used.length > 0) return used.map((member) => ({ manifest: member.manifest, selector, named }));
  const { platform } = project.host;
  const published = members.filter((member) => member.manifest.value.private !== true);
  const lines = (published.length > 0 ? published : members).map(
    (member) =>
      `\n  ${member.manifest.name}  ${relativePath(platform, project.root, member.manifest.folder)}`,
  );
  throw cannotLink(
    `${relativePath(platform, project.root, manifest.folder)} is a monorepo, and this project uses none of its packages. Install one, or link it by its own folder:${lines.join('')}`,
  );
}

/** One that is linked already stays as it is, unless it was only brought along before. */
function findSiblings(project: ChangeableProject, named: Manifest[], versions: Versions): Target[] {
  const reached = [...new DependencyFinder(project.host).withSiblings(named).values()];
  const others = reached.filter(({ name }) => !named.some((each) => each.name === name));
  const isUsed = others.length > 0 ? usedJudge(project) : () => false;
  const isTaken = ({ name }: Manifest): boolean =>
    project.records.links.some((link) => link.name === name && !link.isSibling);
  return others
    .filter((each) => isUsed(each) && !isTaken(each) && (versions?.has(each.name) ?? true))
    .map((manifest) => ({ manifest, isSibling: true }));
}

function versionsIn(project: Project, workspaces: string[]): Versions {
  return findUsedVersions(project, membersNamed(project, workspaces, project.root));
}
