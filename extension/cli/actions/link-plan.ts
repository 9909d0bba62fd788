// What `link --dry-run` prints.
import { disk } from '../../../server/model/disk/disk';
import { relativePath } from '../../../server/model/host';
import { isStaged } from '../../../server/model/installed/producers';
import type { LinkPlan, LinkRequest, Preparation } from '../../engine/link-messages';
import { describeCommand, describeLink } from '../../engine/summaries';

export function describePlan(
  root: string,
  plan: LinkPlan,
  { wanted, builds: build, watches: watch }: LinkRequest,
): string[] {
  const links = plan.links.flatMap((link) => [
    `Would ${wanted.length > 0 ? 'link' : watch ? 'watch' : 'keep in place'} ${describeLink(link, '->')}`,
    ...[
      link.output !== link.path && `copied from ${link.output}`,
      link.shared.length > 0 && `from this project: ${link.shared.join(', ')}`,
      link.nested.length > 0 && `nested in the copy: ${link.nested.join(', ')}`,
      !link.isBuilt && !build && 'not built, so it could not be loaded without --build',
    ].flatMap((line) => (line ? `  ${line}` : [])),
  ]);
  const watches = plan.builds.map(({ name, run, watch: watching }) =>
    watching
      ? `Would keep ${name} built with: ${describeCommand(watching.run)}, and with its build where that falls short`
      : `Would build ${name} again after each change, with: ${describeCommand(run)}`,
  );
  const commands = describeCommands(root, plan).map((line) => `Would run ${line}`);
  const managers = plan.managers.map(
    (each) => `Would use ${each}, and fetch it unless it is on PATH or fetched already`,
  );
  return [
    ...plan.notices,
    ...(build ? [...managers, ...commands] : []),
    ...links,
    ...(build && watch ? watches : []),
  ];
}

export function describeCommands(root: string, { installs, builds }: Preparation): string[] {
  const scripts = builds.filter(({ producer }) => !isStaged(producer));
  return [...installs, ...scripts.flatMap((build) => [build, ...build.completing])].map(
    ({ folder, run }) => `in ${relativePath(disk.platform, root, folder) || '.'}: ${describeCommand(run)}`,
  );
}
