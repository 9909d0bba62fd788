// Tells an edit of a package's source from what its own build writes, so that a build never sets off the next.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import { isInside } from '../../../../server/model/host';
import { outputFoldersOf } from '../../../../server/model/links/output';
import { MANIFEST_NAME, readManifest } from '../../../../server/model/manifests/manifest';

const NEVER_SOURCE =
  /(^|\/)(\.[^/]+\/|node_modules\/)|^(dist|coverage)(\/|$)|\.(tsbuildinfo|log|tgz|sw[px])$|~$/;

export class SourceFiles {
  private readonly excluded: string[];
  /** When each file was last written, by its path in the folder. */
  private times: Map<string, number>;
  /** What has changed while a build ran. A file that came or went stands for its folder, since a build may choose new names. */
  private readonly changedByBuilds = new Set<string>();
  private readonly edited = new Set<string>();
  /** Whether something was saved after the first build had ended. */
  readonly isAhead: boolean;

  /** `projectRoot` may be inside the folder, as an example app is. */
  constructor(
    readonly folder: string,
    projectRoot: string,
    [start, end]: [number, number],
  ) {
    const manifest = readManifest(disk, folder);
    const others = [...(manifest ? outputFoldersOf(disk, manifest) : []), projectRoot];
    this.excluded = others.filter((other) => !isInside(disk.platform, other, folder));
    this.times = this.readTimes();
    for (const [file, time] of this.times) {
      if (time >= start && time <= end) this.changedByBuilds.add(file).add(folderKeyOf(file));
    }
    this.isAhead = [...this.times.values()].some((time) => time > end + 1);
  }

  /** A quick test, for file events. */
  mayInclude(file: string): boolean {
    const absolute = path.join(this.folder, file);
    return (
      !NEVER_SOURCE.test(file) && !this.excluded.some((other) => isInside(disk.platform, other, absolute))
    );
  }

  /** Whether the source has changed since this was last asked. What changes in two builds, and never between, is output. */
  takeChanges({ wasBuilding }: { wasBuilding: boolean }): boolean {
    const [before, now] = [this.times, this.readTimes()];
    this.times = now;
    const changed = [...new Set([...before.keys(), ...now.keys()])].filter(
      (file) => before.get(file) !== now.get(file),
    );
    const keys = changed.map((file) => (before.has(file) && now.has(file) ? file : folderKeyOf(file)));
    const isEdit = (key: string): boolean =>
      !wasBuilding || this.edited.has(key) || !this.changedByBuilds.has(key);
    const hasEdits = keys.some(isEdit);
    for (const key of keys) (wasBuilding ? this.changedByBuilds : this.edited).add(key);
    return hasEdits;
  }

  private readTimes(): Map<string, number> {
    const files = (this.listByGit() ?? this.listBelow('')).filter((file) => this.mayInclude(file));
    const times = files.map(
      (file) => [file, disk.files.modified?.(path.join(this.folder, file)) ?? 0] as const,
    );
    return new Map(times.filter(([, time]) => time > 0));
  }

  /** Without what is ignored. Undefined outside a repository, and in one that ignores the whole folder. */
  private listByGit(): string[] | undefined {
    const words = ['ls-files', '--cached', '--others', '--exclude-standard', '-z'];
    const { stdout } = spawnSync('git', words, {
      cwd: this.folder,
      encoding: 'utf8',
      windowsHide: true,
      maxBuffer: Infinity,
    });
    const files = (stdout ?? '').split('\0');
    return files.includes(MANIFEST_NAME) ? files : undefined;
  }

  private listBelow(below: string): string[] {
    const folder = path.join(this.folder, below);
    const inner = disk.files.realSubfolders(folder).map((name) => `${below}${name}/`);
    return [
      ...disk.files.names(folder).map((name) => below + name),
      ...inner.filter((each) => this.mayInclude(each)).flatMap((each) => this.listBelow(each)),
    ];
  }
}

function folderKeyOf(file: string): string {
  return `${path.posix.dirname(file)}/`;
}
