// The commands that install, build and watch a link's packages, for a user who wants to change one.
import { disk } from '../../../../server/model/disk/disk';
import { relativePath } from '../../../../server/model/host';
import { findCorrection, type RecipeStep } from '../../../../server/model/links/recipes/corrections';
import { findProjectRoot } from '../../../../server/model/loading/discovery';
import { findPackageManager } from '../../../../server/model/loading/find-manager';
import { asObject } from '../../../../server/model/text/json';
import { loadChangeableProject } from '../../disk/changeable-project';
import { readPackageFolder } from '../../disk/package-folder';
import type { LinkRequest, RecipeLine } from '../../link-messages';
import { planBuilds } from '../../links/building/producers';
import { findLinks } from '../../links/find/find-links';
import type { Job } from '../../messages';
import { shellWord } from '../../shell-word';
import { describeCommand } from '../../summaries';

/** The linked packages come first, and then the siblings that are built for them. */
export function readRecipe(job: Job, request: LinkRequest): RecipeLine[] {
  const { records } = findLinks(loadChangeableProject(job.root, { isForLinks: true }), request);
  const { builds } = planBuilds(
    job,
    records.map((link) => ({ ...link, producer: 'scripts' })),
  );
  const linked = records.map(({ folder }) => folder);
  const lines = [...new Set([...linked, ...builds.flatMap(({ makes }) => makes)])].flatMap((folder) => {
    const build = builds.find(({ makes }) => makes.includes(folder));
    const own = lineFor(job, 'build', folder, build);
    return build && linked.includes(folder)
      ? [own, lineFor(job, 'watch', folder, build.watch ?? { folder: build.folder })]
      : own;
  });
  const installs = linked.map((folder) =>
    lineFor(job, 'install', folder, { folder: findProjectRoot(disk, folder) }),
  );
  const all = [...lines, ...installs.filter(({ folder }) => folder !== job.root)];
  return [...new Map(all.map((line) => [line.step + line.folder, line])).values()];
}

function lineFor(
  { root }: Job,
  step: RecipeStep,
  packageFolder: string,
  planned?: { folder: string; run?: string[] | string },
): RecipeLine {
  const given = findCorrection(disk, packageFolder, step);
  const folder = given?.folder ?? planned?.folder ?? packageFolder;
  const { command } = findPackageManager(disk, readPackageFolder(findProjectRoot(disk, folder)));
  const guess = step === 'install' ? `${command} install` : describeCommand(planned?.run ?? '');
  return {
    step,
    folder,
    path: relativePath(disk.platform, root, folder) || '.',
    line: given?.line ?? guess,
    isCorrected: !!given,
    scripts: Object.entries(asObject(readPackageFolder(folder).value.scripts)).map(([name, text]) => ({
      line: `${command} run ${shellWord(name)}`,
      text: String(text),
    })),
  };
}
