// What the steps of a link would decide, for `link --dry-run` and for the questions that it leaves open.
import { disk } from '../../../../server/model/disk/disk';
import { relativePath } from '../../../../server/model/host';
import { isStaged } from '../../../../server/model/installed/producers';
import { planDependencies } from '../../../../server/model/links/copy-dependencies';
import { findMissingEntry, outputOf } from '../../../../server/model/links/output';
import { withCorrections } from '../../../../server/model/links/recipes/corrections';
import {
  describeWantedManager,
  findWantedManager,
} from '../../../../server/model/links/recipes/wanted-manager';
import { hasManifest } from '../../../../server/model/manifests/manifest';
import { childLocation, readRequirements } from '../../../../server/model/package';
import { loadChangeableProject } from '../../disk/changeable-project';
import { hasCode } from '../../disk/move';
import { readPackageFolder } from '../../disk/package-folder';
import type { LinkPlan, LinkRequest } from '../../link-messages';
import { planBuilds } from '../../links/building/producers';
import { findCorrections } from '../../links/find/find-corrections';
import { findLinks } from '../../links/find/find-links';
import { askHow, askWhat } from '../../links/find/questions';
import type { Job } from '../../messages';
import { prepareStages } from './stages';

export async function planLinks(job: Job, request: LinkRequest): Promise<LinkPlan> {
  const { root } = job;
  const stored = loadChangeableProject(root, { isForLinks: true });
  const host = request.correction ? withCorrections(disk, findCorrections(stored, request)) : disk;
  const project = request.correction ? { ...stored, host } : stored;
  const question = request.asksAll ? askWhat(project, request) : undefined;
  if (question) {
    return { question, links: [], notices: [], managers: [], packages: [], installs: [], builds: [] };
  }
  const { records, prepared } = await prepareStages(job, project, request);
  const notices = [...findLinks(project, request).notices, ...prepared.flatMap((each) => each.notices)];
  const links = records
    .filter(({ folder }) => hasManifest(disk, folder))
    .map((record) => {
      const output = outputOf(disk, readPackageFolder(record.folder));
      const { nested, missing } = planDependencies(
        project,
        record,
        [...project.records.links, ...records],
        childLocation('', record.name),
      );
      const own = isStaged(record.producer)
        ? []
        : [...readRequirements(output.value, { withDev: false }).keys()];
      const isNested = (name: string): boolean =>
        nested.has(childLocation('', name)) || missing.includes(name);
      return {
        ...record,
        output: isStaged(record.producer) ? record.path : relativePath(disk.platform, root, output.folder),
        isBuilt: !findMissingEntry(disk, output),
        shared: record.isSynced ? own.filter((name) => !isNested(name)) : [],
        nested: record.isSynced ? own.filter(isNested) : [],
      };
    });
  const preparation = planBuilds(job, records, host);
  const scripts = preparation.builds.filter(({ producer }) => !isStaged(producer));
  const managers = [...new Set([...preparation.installs, ...scripts].map(({ clone }) => clone))]
    .map((clone) => findWantedManager(disk, readPackageFolder(clone)))
    .flatMap((wanted) =>
      wanted.ranges.length > 0 && !wanted.committed ? describeWantedManager(wanted) : [],
    );
  const plan = { links, notices, managers, ...preparation };
  const canCompile = (): Promise<boolean> =>
    prepareStages(job, project, { ...request, builds: true, producer: 'source' }).then(
      () => true,
      (error: unknown) => (hasCode(error, /^ENOTCOMPILED$/) ? false : Promise.reject(error as Error)),
    );
  return { ...plan, question: await askHow(project, request, plan, canCompile) };
}
