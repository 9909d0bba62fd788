// One turn of a watcher: survey the project, look at the linked packages, deliver their good builds, and say how each link stands.
import { judgeCopies } from '../../../../server/model/disk/builds/judge-copies';
import { disk } from '../../../../server/model/disk/disk';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { isStaged } from '../../../../server/model/installed/producers';
import type { Standing } from '../../../../server/model/links/builds/standing';
import { copyQueryOf, judgeLink } from '../../../../server/model/links/link-states';
import { findProjectRoot } from '../../../../server/model/loading/discovery';
import { hasManifest, MANIFEST_NAME } from '../../../../server/model/manifests/manifest';
import { changeLinks } from '../../disk/changeable-project';
import { describeFailure } from '../../failure';
import type { Job } from '../../messages';
import { planBuilds } from '../building/producers';
import { Workshop } from '../building/workshop';
import { stampOfRecipe } from '../recipes/notes';
import { arrangeLinks } from '../slots/arrange';
import { refreshAfterRelinking } from '../tell/dev-servers';
import { Attendance } from './attendance';
import { Courier } from './courier';
import { Refresher } from './refresher';
import { WatchedProject, type Survey } from './watched-project';

// Someone who builds by hand need not be told that their output is missing for a moment.
const PASSING_MS = 1500;
const RETRY_MS = 3000;

export class Watcher {
  readonly watched: WatchedProject;
  private readonly workshop: Workshop;
  private readonly refresher: Refresher;
  private readonly attendance: Attendance;
  /** By the record's text. */
  private couriers = new Map<string, Courier>();
  private readonly failures = new Map<Courier, { message: string; at: number }>();
  /** By key. */
  private readonly standings = new Map<string, { standing: Standing; since: number; isTold: boolean }>();
  private judged?: Survey;
  private recipeFolders: string[] = [];
  private recipes = '';

  constructor(
    private readonly job: Job,
    /** Whether to run the scripts of the links whose records ask for that. Compiling runs no code of the clone, and needs no leave. */
    private readonly builds: boolean,
  ) {
    this.watched = new WatchedProject(job.root);
    this.workshop = new Workshop(job, 'watch');
    this.refresher = new Refresher(job);
    this.attendance = new Attendance(job.root);
  }

  async turn(): Promise<void> {
    await (this.failures.size > 0 ? this.attendance.end() : this.attendance.keep());
    const survey = this.watched.survey();
    await this.plan(survey);
    let hasNews = await this.workshop.turn();
    // A new good build may need other packages.
    if (hasNews && (await this.plan(survey))) await this.workshop.turn();
    this.workshop.startBuildIfDue();
    for (const courier of this.couriers.values()) if (await this.deliver(survey, courier)) hasNews = true;
    if (Date.now() >= this.refresher.dueAt) await this.refresher.refresh(survey.project);
    if (hasNews || survey !== this.judged) await this.judge(survey);
    this.tell(survey);
  }

  pause(limit: number): Promise<void> {
    return this.workshop.pause(Math.min(limit, this.refresher.dueAt - Date.now()));
  }

  /** Finishes what has begun, so that a dev server is not left with a cache of the last edit but one. */
  async stop(): Promise<void> {
    try {
      await this.workshop.close();
      await this.refresher.refresh(this.watched.survey().project);
    } finally {
      await this.attendance.end();
    }
  }

  /** Returns whether anything had changed. */
  private async plan(survey: Survey): Promise<boolean> {
    const { links } = survey.project.records;
    const before = this.couriers;
    const idOf = (link: LinkRecord): string => JSON.stringify(link);
    this.couriers = new Map(
      links.map((link) => [idOf(link), before.get(idOf(link)) ?? new Courier(this.job, link)]),
    );
    const couriers = [...this.couriers.values()];
    for (const failed of this.failures.keys()) if (!couriers.includes(failed)) this.failures.delete(failed);
    if (
      couriers.filter((courier) => courier.replan(survey)).length === 0 &&
      before.size === couriers.length &&
      this.stampOfRecipes() === this.recipes
    ) {
      return false;
    }

    const charges = couriers.flatMap(({ link, folders }) =>
      folders.map((folder) => ({ folder, isCopied: link.isSynced, hasConsent: !!link.producer })),
    );
    const built = links.filter(
      ({ producer, isStopped, folder }) =>
        producer && (this.builds || isStaged(producer)) && !isStopped && hasManifest(disk, folder),
    );
    const preparation = planBuilds(this.job, built);
    this.recipeFolders = [
      ...preparation.packages,
      ...preparation.packages.map((each) => findProjectRoot(disk, each)),
    ];
    this.recipes = this.stampOfRecipes();
    await this.workshop.follow(charges, preparation);
    return true;
  }

  /** Another command may correct how a package is built, or learn more of that. */
  private stampOfRecipes(): string {
    return [...new Set(this.recipeFolders)].map(stampOfRecipe).join();
  }

  /** Returns whether it changed a copy, or has begun or ceased to fail. */
  private async deliver(survey: Survey, courier: Courier): Promise<boolean> {
    const { job } = this;
    const { link } = courier;
    const { project } = survey;
    const failed = this.failures.get(courier);
    if (failed && Date.now() < failed.at + RETRY_MS) return false;
    try {
      const delivery = await courier.deliver(survey, this.workshop.factsOf(link.stage)?.output);
      if (delivery === 'moves') {
        await changeLinks(job, async (now) => {
          await arrangeLinks(job, now, { from: now.records.links, to: now.records.links });
          await refreshAfterRelinking(job, [link]);
        });
        this.watched.forget();
      } else if (delivery) {
        this.refresher.didEdit(project, link, delivery.isInNodeModules);
        // Beside other files, the manifest has only had its version changed.
        const files = delivery.files.filter((file, _, all) => all.length === 1 || file !== MANIFEST_NAME);
        if (files.length > 0) job.emit({ kind: 'synced', key: link.key, files });
      }
      return this.failures.delete(courier) || delivery !== undefined;
    } catch (error) {
      job.signal.throwIfAborted();
      const message = `${link.key} could not be synced. ${describeFailure(error).message}`;
      if (message !== failed?.message) job.emit({ kind: 'warning', message });
      this.failures.set(courier, { message, at: Date.now() });
      courier.distrust();
      return true;
    }
  }

  private async judge(survey: Survey): Promise<void> {
    const { project, placements } = (this.judged = survey);
    for (const key of this.standings.keys()) {
      if (!placements.some(({ link }) => link.key === key)) this.standings.delete(key);
    }
    for (const placement of placements) {
      const { key } = placement.link;
      const query = copyQueryOf(project, placement);
      const standing = query
        ? await judgeCopies(query, (folder) => this.workshop.factsOf(folder))
        : judgeLink(project, placement);
      // All has been delivered, so someone else has changed the copy.
      if (standing.state === 'building' && this.workshop.isIdle) {
        for (const courier of this.couriers.values()) if (courier.link.key === key) courier.distrust();
      }
      const last = this.standings.get(key);
      if (!last) this.job.emit({ kind: 'watching', key });
      if (JSON.stringify(standing) !== JSON.stringify(last?.standing)) {
        this.standings.set(key, { standing, since: Date.now(), isTold: false });
      }
    }
  }

  private tell({ project }: Survey): void {
    for (const link of project.records.links) {
      const known = this.standings.get(link.key);
      if (!known || known.isTold) continue;
      const { standing, since } = known;
      if (standing.reason && !standing.lines && Date.now() < since + PASSING_MS) continue;
      known.isTold = true;
      this.job.emit({ kind: 'state', link, standing });
    }
  }
}
