// Carries the changes in linked folders into a project: to its synced copies, and then to its dev servers.
import path from 'node:path';
import type { LinkChange } from '../../../../server/model/dev-tools/dev-tool';
import { stampOf } from '../../../../server/model/disk/disk';
import { LINK_RECORDS_LOCATION, type LinkRecord } from '../../../../server/model/installed/link-records';
import { readSyncedCopy, SYNCED_MARKER } from '../../../../server/model/installed/synced-copy';
import type { Output } from '../../../../server/model/links/output';
import { NPM_INDEX_LOCATION } from '../../../../server/model/managers/npm/npm';
import { MANIFEST_NAME } from '../../../../server/model/manifests/manifest';
import { folderAt, isNpmProject, type Project } from '../../../../server/model/project/project';
import { loadChangeableProject, type ChangeableProject } from '../../disk/changeable-project';
import { inspect } from '../../disk/node-modules';
import { hasNpmIndex } from '../../disk/npm-index';
import { withProjectLock } from '../../disk/project-lock';
import { describeFailure } from '../../failure';
import type { Job } from '../../messages';
import { chooseCopy, type Copy } from '../copy/copy-folders';
import { copySavedFiles, syncCopy } from '../copy/sync-copy';
import { arrangeLinks } from '../slots/arrange';
import { relinkBins } from '../slots/bins';
import { slotsOf, type Slot } from '../slots/slots';
import { describeEdit } from '../tell/changes';
import { refreshAfterRelinking, refreshDevServers } from '../tell/dev-servers';

// A build writes many files, and each refresh restarts a server.
const BUILD_QUIET_MS = 150;
// A server that is restarting misses the next nudge.
const RESTART_MS = 2000;

interface Survey {
  stamp: string;
  project: ChangeableProject;
  slots: Slot[];
  /** By location, as they were last chosen. */
  copies: Map<string, Copy>;
}

export class WatchedProject {
  private survey: Survey;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly edits = new Map<string, LinkChange>();
  private refreshTimer?: NodeJS.Timeout;
  private lastRefresh = 0;
  private readonly said = new Set<string>();

  constructor(private readonly job: Job) {
    this.survey = takeSurvey(job.root);
  }

  /** The same object for as long as no install, link or unlink has run. */
  get project(): ChangeableProject {
    try {
      if (this.survey.stamp !== stampOfLinks(this.survey.project)) {
        this.survey = takeSurvey(this.job.root, this.survey.project);
      }
    } catch {
      // A manifest is being edited. The copies are where they were.
    }
    return this.survey.project;
  }

  /** Differs after each install that may have wiped a link. Undefined when none has. */
  stampOfInstall(): string | undefined {
    const { project } = this;
    const { root } = project;
    if (isNpmProject(project)) {
      // npm's index is aside while a link is in place, so one that is there says that npm has run.
      return hasNpmIndex(root) ? stampOf(path.join(root, NPM_INDEX_LOCATION)) : undefined;
    }
    const places = this.survey.slots.map(({ location }) => folderAt(project, `${location}/${SYNCED_MARKER}`));
    return JSON.stringify([this.survey.stamp, places.map((marker) => !inspect(marker))]);
  }

  /** Where the project has synced copies of a link, as last surveyed. */
  locationsOf({ folder, isSynced }: LinkRecord): string[] {
    return this.survey.slots.flatMap(({ location, linkedTo }) =>
      isSynced && linkedTo === folder ? location : [],
    );
  }

  /** `inners` are the places within the link's copy that hold this package: '' for the linked one itself. */
  didSave(link: LinkRecord, inners: string[], output: Output, files: string[]): Promise<void> {
    return this.update(link, (_, copy) =>
      inners.flatMap((inner) => copySavedFiles(copy, inner, output, files)),
    );
  }

  async catchUp(link: LinkRecord, withDependencies: boolean): Promise<void> {
    await this.inTurn(() => this.moveCopies(link));
    await this.update(link, async (location, copy) => {
      const { project } = this.survey;
      const changed = await syncCopy(project, link, copy, {
        links: withDependencies ? project.records.links : undefined,
      });
      await relinkBins(project, location);
      return changed;
    });
  }

  didFail({ key }: LinkRecord, error: unknown): void {
    if (this.job.signal.aborted) return;
    this.job.emit({
      kind: 'warning',
      message: `${key} could not be synced. ${describeFailure(error).message}`,
    });
  }

  /** Finishes what has begun, so that a dev server is not left with a cache of the last edit but one. */
  async stop(): Promise<void> {
    await this.queue;
    clearTimeout(this.refreshTimer);
    await this.refresh();
  }

  private update(
    link: LinkRecord,
    change: (location: string, copy: Copy) => string[] | Promise<string[]>,
  ): Promise<void> {
    return this.inTurn(async () => {
      if (!link.isSynced) return this.didEdit(link, false);
      const files = new Set<string>();
      for (const [location, copy] of this.copiesOf(link)) {
        const changed = await change(location, copy);
        for (const file of changed) files.add(file);
        if (changed.length > 0) {
          this.didEdit(
            link,
            copy.place === 'in-place' || changed.some((file) => file.startsWith('node_modules/')),
          );
        }
      }
      // Beside other files, the manifest has only had its version changed.
      if (files.size > 1) files.delete(MANIFEST_NAME);
      if (files.size > 0) this.job.emit({ kind: 'synced', key: link.key, files: [...files] });
    });
  }

  /** Only those that are in place: one that an install has wiped is not ours to write to. */
  private copiesOf(link: LinkRecord): [string, Copy][] {
    const { project } = this;
    const { slots, copies } = this.survey;
    return slots
      .filter(({ location, linkedTo }) => linkedTo === link.folder && readSyncedCopy(project, location))
      .map(({ location, leadsTo }) => {
        const chosen = copies.get(location) ?? chooseCopy(project, link, location);
        copies.set(location, chosen);
        return [location, { ...chosen, folder: leadsTo ?? folderAt(project, location) }];
      });
  }

  /** A copy belongs elsewhere when an older release made it, or the package has turned out to be CommonJS. */
  private async moveCopies(link: LinkRecord): Promise<void> {
    const { project } = this;
    this.survey.copies.clear();
    if (
      this.copiesOf(link).every(
        ([location, { folder }]) => folder === this.survey.copies.get(location)?.folder,
      )
    ) {
      return;
    }
    await arrangeLinks(project, { from: project.records.links, to: project.records.links });
    await refreshAfterRelinking(this.job, [link]);
    this.survey = takeSurvey(this.job.root, this.survey.project);
  }

  private didEdit(link: LinkRecord, isInNodeModules: boolean): void {
    this.edits.set(
      `${link.key} ${isInNodeModules}`,
      describeEdit(this.survey.project, link, isInNodeModules),
    );
    clearTimeout(this.refreshTimer);
    this.refreshTimer = setTimeout(
      () => void this.inTurn(() => this.refresh()).catch((error: unknown) => this.didFail(link, error)),
      Math.max(BUILD_QUIET_MS, this.lastRefresh + RESTART_MS - Date.now()),
    );
  }

  private async refresh(): Promise<void> {
    const edits = [...this.edits.values()];
    this.edits.clear();
    if (edits.length === 0) return;
    const { notices, hasRestarted } = await refreshDevServers(this.job, this.project, edits);
    if (hasRestarted) this.lastRefresh = Date.now();
    for (const message of notices) {
      if (!this.said.has(message)) this.job.emit({ kind: 'notice', message });
      this.said.add(message);
    }
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const turn = this.queue.then(() => withProjectLock(this.job, work));
    this.queue = turn.catch(() => undefined);
    return turn;
  }
}

function takeSurvey(root: string, known?: Project): Survey {
  // Taken first, so that a change while the project is being read is not missed.
  const stamp = known ? stampOfLinks(known) : '';
  const project = loadChangeableProject(root, { mergesLock: true, isForLinks: true });
  return { stamp, project, slots: [...slotsOf(project, project.records.links)], copies: new Map() };
}

/** Every install, link and unlink changes one of these. Another manager may leave the top of node_modules as it is. */
function stampOfLinks(project: Project): string {
  const { index, lockNames } = project.manager;
  const others = isNpmProject(project) ? [] : lockNames;
  // We write to the index too, but keep its time.
  const indexed = others.length > 0 && index && Math.round(inspect(folderAt(project, index))?.mtimeMs ?? 0);
  const stamps = ['node_modules', LINK_RECORDS_LOCATION, ...others].map((each) =>
    stampOf(folderAt(project, each)),
  );
  return [...stamps, indexed].join();
}
