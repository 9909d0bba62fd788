// Carries one link's good builds into its copies.
import path from 'node:path';
import { readNote } from '../../../../server/model/disk/builds/notes';
import { disk, stampOf } from '../../../../server/model/disk/disk';
import { foldersUpFrom } from '../../../../server/model/host';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { readSyncedCopy } from '../../../../server/model/installed/synced-copy';
import type { Snapshot } from '../../../../server/model/links/builds/facts';
import { isLocalFolder } from '../../../../server/model/links/siblings';
import { NPM_INDEX_LOCATION } from '../../../../server/model/managers/npm/npm';
import { npmLockOf } from '../../../../server/model/managers/npm/npm-project';
import { hasManifest, MANIFEST_NAME } from '../../../../server/model/manifests/manifest';
import { folderAt } from '../../../../server/model/project/project';
import { withProjectLock } from '../../disk/project-lock';
import type { Job } from '../../messages';
import { chooseCopy, type Copy } from '../copy/copy-folders';
import { planCopy, syncCopy } from '../copy/sync-copy';
import { linkerOf } from '../linkers/linker';
import type { Slot } from '../slots/slots';
import type { Survey } from './watched-project';

// An install in the clone pauses often.
const INSTALL_QUIET_MS = 400;

interface Delivery {
  files: string[];
  /** Whether any of them is at an installed package's path, for the dev tools. */
  isInNodeModules: boolean;
}

export class Courier {
  /** The link's stage, and the local packages that are nested in its copies. */
  folders: string[];
  private planned?: string;
  private delivered?: { plan?: string; builds: string };
  private installs = { seen: '', at: 0, settled: '' };

  constructor(
    private readonly job: Job,
    readonly link: LinkRecord,
  ) {
    this.folders = [link.stage];
  }

  /** Returns whether what the copies are made from may have changed. */
  replan(survey: Survey): boolean {
    if (this.stampOfPlan(survey) === this.planned) return false;
    const { project } = survey;
    const nested = this.slotsIn(survey).flatMap(({ location }) => [
      ...planCopy(project, this.link, project.records.links, location).nested.values(),
    ]);
    const local = this.link.isSynced ? nested.filter((folder) => isLocalFolder(disk, folder)) : [];
    this.folders = [...new Set([this.link.stage, ...local])];
    this.planned = this.stampOfPlan(survey);
    return true;
  }

  /** The next delivery compares every file. */
  distrust(): void {
    this.delivered = undefined;
  }

  /** `output` is for a symlink, whose edits need only be told. Gives `moves` when a copy belongs elsewhere now. */
  async deliver(survey: Survey, output: Snapshot | undefined): Promise<Delivery | 'moves' | undefined> {
    const { job, link, delivered } = this;
    const { project } = survey;
    const builds = (
      link.isSynced ? this.folders.map((each) => readNote(each).good?.id) : [output?.id]
    ).join();
    const isWhole = delivered?.plan !== this.planned;
    if (builds === delivered?.builds && !isWhole) return undefined;
    // What a folder that has gone, or is half built, would give is worse than what the project has.
    if (
      link.isSynced ? !readNote(link.stage).good || !hasManifest(disk, link.folder) : !output || output.lacks
    ) {
      return undefined;
    }

    const slots = this.slotsIn(survey);
    const copies = link.isSynced ? slots.map(({ location }) => chooseCopy(project, link, location)) : [];
    const isAstray = ({ folder, location }: Copy, index: number): boolean =>
      folder !== (slots[index]?.leadsTo ?? folderAt(project, location));
    if (copies.some(isAstray)) return 'moves';

    const delivery: Delivery = { files: [], isInNodeModules: false };
    await withProjectLock(job, async () => {
      // One that an install has wiped meanwhile is not ours to write to.
      for (const copy of copies.filter(
        ({ location }) => readSyncedCopy(project, location)?.path === link.path,
      )) {
        const changed = await syncCopy(job, project, link, copy, {
          links: isWhole ? project.records.links : undefined,
        });
        delivery.files = [...new Set([...delivery.files, ...changed])];
        delivery.isInNodeModules ||= changed.some(
          (file) => copy.place === 'in-place' || file.startsWith('node_modules/'),
        );
      }
      const isThere = ({ location, leadsTo }: Slot): boolean =>
        disk.files.realPath(folderAt(project, location)) === (leadsTo ?? folderAt(project, location));
      for (const { location } of slots.filter(isThere)) {
        await linkerOf(project).linkCommands(project, location, link);
      }
    });
    this.delivered = { plan: this.planned, builds };
    const isEdited = link.isSynced ? delivery.files.length > 0 : delivered && builds !== delivered.builds;
    return isEdited ? delivery : undefined;
  }

  private slotsIn({ slots, project }: Survey): Slot[] {
    const { folder, isSynced } = this.link;
    return slots.filter(
      ({ linkedTo, location }) => linkedTo === folder && isSynced === !!readSyncedCopy(project, location),
    );
  }

  private stampOfPlan(survey: Survey): string {
    const [{ records }, lock] = [survey.project, npmLockOf(survey.project)];
    const parents = new Set(this.folders.flatMap((folder) => [...foldersUpFrom(disk.platform, folder)]));
    const files = [
      ...this.folders.map((folder) => path.join(folder, MANIFEST_NAME)),
      ...[...parents].flatMap((folder) =>
        ['node_modules', NPM_INDEX_LOCATION].map((name) => path.join(folder, name)),
      ),
      ...(lock ? [lock.file.path] : []),
    ];
    const seen = files.map((file) => stampOf(file)).join();
    if (seen !== this.installs.seen) this.installs = { ...this.installs, seen, at: Date.now() };
    if (!this.delivered || Date.now() - this.installs.at >= INSTALL_QUIET_MS) this.installs.settled = seen;
    const built = this.folders
      .map((folder) => readNote(folder).good)
      .map((good) => [good?.manifest, good?.folder, good?.traits]);
    const places = survey.slots.filter(({ linkedTo }) => linkedTo === this.link.folder);
    return JSON.stringify([records.links, places, built, this.installs.settled]);
  }
}
