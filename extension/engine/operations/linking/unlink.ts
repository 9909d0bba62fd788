import { realPathOrSame } from '../../../../server/model/host';
import type { LinkRecord } from '../../../../server/model/links/link-records';
import { parseLocalPath, resolveLocalPath } from '../../../../server/model/manifests/local-path';
import { changeLinks, type ChangeableProject } from '../../disk/changeable-project';
import { EngineError, type Job, type Operations } from '../../messages';
import { removeLinks } from './remove-links';

export function unlink(
  job: Job,
  { targets = [], cwd = job.root }: Operations['unlink']['params'],
): Promise<LinkRecord[]> {
  return changeLinks(job, async (project) => {
    const named = new Set(targets.flatMap((target) => selectLinks(project, cwd, target)));
    const removed = targets.length === 0 ? project.records.links : [...named];
    await removeLinks(job, project, removed);
    return removed;
  });
}

function selectLinks(
  { host, records: { links } }: ChangeableProject,
  cwd: string,
  target: string,
): LinkRecord[] {
  const path = resolveLocalPath(host.platform, cwd, parseLocalPath(target));
  const named = links.filter(({ key, name }) => key === target || name === target);
  const selected =
    named.length > 0 ? named : links.filter(({ folder }) => path && folder === realPathOrSame(host, path));
  if (selected.length > 0) return selected;
  const existing =
    links.length > 0
      ? `The links are: ${links.map(({ key }) => key).join(', ')}.`
      : 'This project has no development links.';
  throw new EngineError({ code: 'ENOTLINKED', message: `${target} is not linked. ${existing}` });
}
