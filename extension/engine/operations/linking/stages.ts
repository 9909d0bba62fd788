// What comes before the first build from source: each package is judged, and only if all pass is anything kept.
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { isStaged } from '../../../../server/model/installed/producers';
import type { ChangeableProject } from '../../disk/changeable-project';
import { readPackageFolder } from '../../disk/package-folder';
import type { LinkRequest } from '../../link-messages';
import { inClone } from '../../links/building/workshop';
import { findLinks } from '../../links/find/find-links';
import type { Prepared } from '../../links/from-source/prepare';
import { setUpStage } from '../../links/from-source/stage';
import { requireLinkable } from '../../links/slots/add-links';
import type { Job } from '../../messages';
import { asStep } from '../../steps';

interface Stages {
  /** With the siblings that have turned out to be needed. */
  request: LinkRequest;
  records: LinkRecord[];
  prepared: Prepared[];
}

/** Changes nothing. Throws an error with the code ENOTCOMPILED when a package is declined. */
export async function prepareStages(
  job: Job,
  project: ChangeableProject,
  given: LinkRequest,
): Promise<Stages> {
  const prepared: Prepared[] = [];
  for (let request = given; ;) {
    const { records } = findLinks(project, request);
    requireLinkable(project, records);
    const link = records.find(
      ({ producer, stage }) => isStaged(producer) && !prepared.some((each) => each.link.stage === stage),
    );
    if (!link) return { request, records, prepared };

    const { prepare } = await import('../../links/from-source/prepare');
    const step = asStep(job, `Comparing the source of ${link.name} with the published package`);
    const made = await prepare(job, project, link);
    job.signal.throwIfAborted();
    if (made.fresh) {
      step.end(`Compared the source of ${link.name} with ${String(made.fresh.recipe.manifest.version)}`);
    }
    const unlinked = [...new Set(made.siblings)].filter(
      (folder) => ![...records, ...project.records.links].some((each) => each.folder === folder),
    );
    const names = unlinked.map((folder) => readPackageFolder(folder).name).join(', ');
    if (names) {
      made.notices.push(`Also linking ${names}, since ${link.name} imports what the installed one lacks.`);
    }
    prepared.push(made);
    request = { ...request, siblings: [...(request.siblings ?? []), ...unlinked] };
  }
}

export async function setUpStages(job: Job, prepared: Prepared[]): Promise<void> {
  for (const { link, fresh } of prepared) {
    if (fresh) {
      await inClone(job, link.stage, () => Promise.resolve(setUpStage(link, fresh.original, fresh.recipe)));
    }
  }
}
