// The packages that a request vendors: the links that it names, and the local packages beside them that differ from the
// published ones. Each is taken as its good build, and only if that is known not to be behind its source.
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { lookAt } from '../../../../server/model/disk/builds/look';
import { listInstalledFiles } from '../../../../server/model/disk/builds/publishable-files';
import { scanFiles } from '../../../../server/model/disk/builds/scan';
import { withLinkStates } from '../../../../server/model/disk/builds/with-link-states';
import { disk } from '../../../../server/model/disk/disk';
import { relativePath } from '../../../../server/model/host';
import { installedTree } from '../../../../server/model/installed/installed-tree';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import {
  generatedFiles,
  lastGenerated,
  outputPrefix,
  verdictOf,
  type Facts,
  type Snapshot,
} from '../../../../server/model/links/builds/facts';
import { isStaged } from '../../../../server/model/installed/producers';
import { linkStates } from '../../../../server/model/links/link-states';
import { PUBLISHED_FIELDS } from '../../../../server/model/links/output';
import { DependencyFinder } from '../../../../server/model/links/siblings';
import { MANIFEST_NAME, type Manifest } from '../../../../server/model/manifests/manifest';
import { isInRange } from '../../../../server/model/manifests/ranges';
import { readRequirements, sectionOf } from '../../../../server/model/package';
import { findUsedCopies } from '../../../../server/model/source/used-copies';
import { asObject, asString, parseJson, type JsonObject } from '../../../../server/model/text/json';
import { loadChangeableProject, type ChangeableProject } from '../../disk/changeable-project';
import { readPackageFolder } from '../../disk/package-folder';
import { withoutPlaceholder } from '../../links/copy/placeholder-version';
import { EngineError, type Job } from '../../messages';

export interface Fix {
  name: string;
  version: string;
  source: Manifest;
  /** Undefined for a sibling that is only nested in another package's copy. */
  link?: LinkRecord;
  /** The names of the packages that were asked for and need it. Undefined when it was asked for itself. */
  goesWith?: string[];
  build: Snapshot;
  facts: Facts;
  /** What has to stay the same until it is vendored. For a good build that is its source, whatever a watch script writes meanwhile. */
  stamp: string;
  /** As it goes into the tarball. */
  manifest: JsonObject;
  /** The local packages that it needs directly, by the names that it requires them by. */
  needs: Map<string, string>;
  caution?: string;
}

/** Prose, which changes nothing that runs. */
const DOCUMENT =
  /(^|\/)(licen[cs]e|copying|notice|readme|change(s|log)|history)(\.(txt|rst|markdown))?$|\.md$/i;
const [POLL_MS, MAX_WAIT_MS] = [250, 120_000];
const COMPARED_FIELDS = [...PUBLISHED_FIELDS, 'dependencies', 'optionalDependencies', 'peerDependencies'];

export interface Fixes {
  fixes: Fix[];
  /** Their names, and those of the siblings that stay as they are published. */
  neighbours: string[];
}

export async function findFixes(project: ChangeableProject, links: LinkRecord[]): Promise<Fixes> {
  const judged = await withLinkStates(project);
  const states = linkStates(judged, installedTree(judged));
  const finder = new DependencyFinder(disk);
  const requireCurrent = ({ key, producer }: LinkRecord): void => {
    if (isStaged(producer)) {
      throw notCurrent(`${key} is linked from source, and only its real build is shipped.`, key);
    }
    const { state, reason, cure } = states.find(({ link }) => link.key === key) ?? {};
    const cause = reason ?? `${key} is being built.`;
    if (state !== 'current') throw notCurrent(cause, cure === 'unlink' ? undefined : key);
  };

  const all = new Map<string, Fix>();
  for (const lead of links) {
    requireCurrent(lead);
    for (const [folder, source] of finder.withSiblings([readPackageFolder(lead.folder)])) {
      const asked = links.find((each) => each.folder === folder);
      const link =
        folder === lead.folder ? lead : project.records.links.find((each) => each.folder === folder);
      if (asked && folder !== lead.folder) continue;
      if (link) requireCurrent(link);
      const id = link?.key ?? folder;
      const fix = all.get(id) ?? (await readFix(project, source, link, lead, finder));
      all.set(id, asked ? fix : { ...fix, goesWith: [...(fix.goesWith ?? []), lead.name] });
    }
  }
  const fixes = [...all.values()].map((fix) => withSiblingRanges(fix, [...all.values()]));
  const same = fixes.filter((fix) => fix.goesWith && isAsInstalled(project, fix));
  return { fixes: fixes.filter((fix) => !same.includes(fix)), neighbours: fixes.map(({ name }) => name) };
}

/** The editor starts a link's watch script as soon as it has been built, and the link is `building` for that first round. */
export async function waitForBuilds({ root, signal }: Job, keys: string[]): Promise<void> {
  for (
    const deadline = Date.now() + MAX_WAIT_MS;
    Date.now() < deadline;
    await sleep(POLL_MS, undefined, { signal })
  ) {
    const project = await withLinkStates(loadChangeableProject(root, { isForLinks: true }));
    const states = linkStates(project, installedTree(project));
    if (!states.some(({ link, state }) => keys.includes(link.key) && state === 'building')) return;
  }
}

/** It changes with the source, and with the output that a fix would be made from. */
function stampOf({ source, output, note }: Facts): string {
  return [source?.fingerprint, output?.id, note.good?.id].join();
}

/** A save meanwhile would be in the diff and not in the tarball, or be hidden when the link goes. */
export async function requireSameSources(stamps: Record<string, string>): Promise<void> {
  for (const [folder, stamp] of Object.entries(stamps)) {
    const facts = await lookAgainAt(folder);
    if (stamp === stampOf(facts) || stamp === facts.source?.fingerprint) continue;
    const message = `${folder} has changed since it was packed, so nothing was vendored. Run it again.`;
    throw new EngineError({ code: 'EREPLAN', message });
  }
}

export function hasInstallScript({ scripts }: JsonObject): boolean {
  return Object.keys(asObject(scripts)).some((name) => /^(pre|post)?install$/.test(name));
}

function lookAgainAt(folder: string): Promise<Facts> {
  return lookAt(folder, { hasConsent: true, withSource: true });
}

async function readFix(
  project: ChangeableProject,
  source: Manifest,
  link: LinkRecord | undefined,
  lead: LinkRecord,
  finder: DependencyFinder,
): Promise<Fix> {
  const { folder } = source;
  const facts = await lookAgainAt(folder);
  const shown = relativePath(disk.platform, project.root, folder);
  const { good } = facts.note;
  const usesGood = !!(link ?? lead).producer || facts.hasBuilder || good?.id === facts.output?.id;
  const isVouchedFor = facts.hasBuildScript && usesGood && verdictOf(facts) === 'good';
  const build = isVouchedFor ? good : facts.output;
  if (!build || build.isStandIn) throw notCurrent(`${shown} has not been built.`, lead.key);
  const isUnchecked = facts.hasBuildScript && !isVouchedFor;
  const newer = isUnchecked && findNewerSource(facts);
  if (newer) throw notCurrent(`${newer} has changed since ${shown} was built.`, lead.key);

  const written = { path: folder, text: build.manifest };
  const { value } = parseJson(link ? withoutPlaceholder(project, link, written) : written);
  const name = link?.name ?? source.name;
  const version = asString(value.version) ?? findUsedCopies(project, name)[0]?.version ?? '0.0.0';
  const needs = new Map(
    [...readRequirements(value, { withDev: false }).values()].flatMap((requirement) => {
      const found = finder.folderOf(folder, requirement);
      return found ? [[requirement.name, found] as const] : [];
    }),
  );
  // The tarball has no node_modules, so what the published package bundles is installed like the rest.
  const manifest = { ...value, name, version, bundleDependencies: undefined, bundledDependencies: undefined };
  const caution = isUnchecked
    ? `Lockstep did not build ${shown}, so it cannot tell whether that output is of the source in the diff.`
    : undefined;
  const stamp = (isVouchedFor && facts.source?.fingerprint) || stampOf(facts);
  return { name, version, source, link, build, facts, stamp, manifest, needs, caution };
}

/** For an output that someone else has built, the files' times are all that there is to go by. */
function findNewerSource(facts: Facts): string | undefined {
  const builtAt = lastGenerated(facts);
  const generated = new Set(generatedFiles(facts).map(([file]) => outputPrefix(facts) + file));
  return [...(facts.source?.files ?? [])].find(
    ([file, { modified }]) => modified > builtAt && !generated.has(file) && !DOCUMENT.test(file),
  )?.[0];
}

/** A path to a sibling leads nowhere from a tarball, and a range may have been written for a placeholder version. */
function withSiblingRanges(fix: Fix, all: Fix[]): Fix {
  const manifest = { ...fix.manifest };
  const needs = new Map<string, string>();
  for (const { name, specifier, type } of readRequirements(manifest, { withDev: false }).values()) {
    const sibling = all.find(({ source }) => source.folder === fix.needs.get(name));
    if (!sibling) continue;
    needs.set(name, sibling.source.folder);
    const version = name === sibling.name ? sibling.version : `npm:${sibling.name}@${sibling.version}`;
    const section = sectionOf(type);
    if (!isInRange(sibling.version, specifier)) {
      manifest[section] = { ...asObject(manifest[section]), [name]: version };
    }
  }
  return { ...fix, manifest, needs };
}

/** Whether the project has that version already, with the same code. A repository's documents are often added in publishing. */
function isAsInstalled(project: ChangeableProject, { name, version, build, manifest }: Fix): boolean {
  const installed = findUsedCopies(project, name).find((each) => each.version === version)?.installed;
  if (!installed) return false;
  const isCode = (file: string): boolean =>
    file !== MANIFEST_NAME && !file.endsWith('.map') && !DOCUMENT.test(file);
  const theirs = scanFiles(installed.folder, listInstalledFiles(installed.folder).filter(isCode), undefined);
  const withoutMode = (digest = ''): string => digest.replace(/x$/, '');
  const ours = [...build.files].filter(([file]) => isCode(file));
  return (
    COMPARED_FIELDS.every((field) => isDeepStrictEqual(manifest[field], installed.value[field])) &&
    ours.length === theirs.size &&
    ours.every(([file, { digest }]) => withoutMode(theirs.get(file)?.digest) === withoutMode(digest))
  );
}

/** The editor shows only the first line, and has a button for the second. */
function notCurrent(cause: string, curedBy: string | undefined): EngineError {
  return new EngineError({
    code: curedBy ? 'ENOTCURRENT' : 'ENOTLINKED',
    message: `${cause} Nothing was vendored.${curedBy ? '\nTo build it first, add --build.' : ''}`,
  });
}
