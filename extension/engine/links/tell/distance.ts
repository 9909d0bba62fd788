// Says how far a linked clone is from the locked version, since the app then gets more changes than the user's own.
import { spawnSync } from 'node:child_process';
import { isDeepStrictEqual } from 'node:util';
import { disk } from '../../../../server/model/disk/disk';
import { OTHER_REPOSITORY } from '../../../../server/model/disk/git-variables';
import { linkFor, type LinkRecord } from '../../../../server/model/installed/link-records';
import { findRepository } from '../../../../server/model/loading/discovery';
import { readManifest, type Manifest } from '../../../../server/model/manifests/manifest';
import type { Project } from '../../../../server/model/project/project';
import { describeDistance, type Distance } from '../../../../server/model/source/distance';
import { isPlaceholder } from '../../../../server/model/source/placeholder';
import {
  readReleaseNotes,
  versionStoodFor,
  type ReleaseNote,
} from '../../../../server/model/source/release-notes';
import {
  findNeighbourTags,
  findReleaseTags,
  type Release,
} from '../../../../server/model/source/release-tags';
import { chooseCopy, findUsedCopies } from '../../../../server/model/source/used-copies';
import { asString, parseJson, type JsonObject } from '../../../../server/model/text/json';
import type { ChangeableProject } from '../../disk/changeable-project';
import { noteRelease } from '../../disk/release-notes';
import type { Job } from '../../messages';
import { SAFE_SETTINGS } from '../../source/git';

const PATIENCE_MS = 5000;

export function tellDistances(job: Job, project: ChangeableProject, made: LinkRecord[]): void {
  const own = findRepository(disk, project.root);
  for (const { key, name, path, folder, isSibling } of made) {
    const clone = findRepository(disk, folder);
    const manifest = clone && clone !== own && readManifest(disk, folder);
    if (!manifest) continue;
    const replaced = findUsedCopies(project, name).filter(
      (each) => linkFor(project.records.links, each)?.key === key,
    );
    const locked =
      chooseCopy(replaced) ?? replaced.find(({ version }) => version === manifest.version) ?? replaced[0];
    if (!locked) continue;
    // A sibling's own release is usually many commits away, few of which concern it.
    const distance = isSibling ? undefined : findDistance(project, manifest, locked);
    const version = versionStoodFor(project, manifest);
    const message = describeDistance({ path, name, locked: locked.version, version, distance });
    if (message) job.emit({ kind: 'notice', message });
  }
}

function findDistance(project: Project, manifest: Manifest, release: Release): Distance | undefined {
  const found = learnRelease(project, manifest, release);
  const words = ['rev-list', '--count', '--left-right', `HEAD...${found?.commit}`, '--'];
  const counts = found && /^(\d+)\s+(\d+)$/.exec(ask(manifest.folder, words));
  return counts ? { ahead: Number(counts[1]), behind: Number(counts[2]) } : undefined;
}

/** Uses no network. Where the release's tag shows that the source's version is a placeholder, that is noted. */
export function learnRelease(
  project: Project,
  manifest: Manifest,
  release: Release,
): ReleaseNote | undefined {
  const found = findReleaseNote(project, manifest, release);
  const isNoted = readReleaseNotes(project).some((each) => isDeepStrictEqual(each, found));
  if (found && !isNoted && found.written !== release.version) noteRelease(project, found);
  return found;
}

export function findReleaseNote(
  project: Project,
  manifest: Manifest,
  release: Release,
): ReleaseNote | undefined {
  const noted = readReleaseNotes(project).find(
    ({ folder, version }) => folder === manifest.folder && version === release.version,
  );
  return noted ?? findByTag(manifest, release);
}

function findByTag({ folder, name }: Manifest, { version }: Release): ReleaseNote | undefined {
  const tags = ask(folder, ['for-each-ref', '--format=%(refname:strip=2)', 'refs/tags']).split('\n');
  const manifestAt = (tag: string): JsonObject =>
    parseJson({ path: '', text: ask(folder, ['cat-file', 'blob', `refs/tags/${tag}:./package.json`]) }).value;
  for (const tag of findReleaseTags(tags, { name, version })) {
    const then = manifestAt(tag);
    const written = asString(then.version);
    // A partial clone may lack the file, and then only a tag with the package's name can be believed.
    const isUnread = then.name === undefined;
    const isRelease = isUnread
      ? tag.startsWith(name)
      : then.name === name &&
        (written === version ||
          isPlaceholder(written) ||
          findNeighbourTags(tags, tag, version).some((other) => manifestAt(other).version === written));
    if (!isRelease) continue;
    const commit = ask(folder, ['rev-parse', '--verify', `refs/tags/${tag}^{commit}`]);
    if (commit) return { folder, version, commit, written: isUnread ? version : written };
  }
  return undefined;
}

function ask(folder: string, words: string[]): string {
  const { status, stdout } = spawnSync('git', ['-C', folder, ...SAFE_SETTINGS, ...words], {
    env: { ...process.env, ...OTHER_REPOSITORY, GIT_ALLOW_PROTOCOL: 'none' },
    encoding: 'utf8',
    timeout: PATIENCE_MS,
    windowsHide: true,
  });
  return status === 0 ? stdout.trim() : '';
}
