// Works out what `vendor` does: the tarballs, the diffs, the records and the specifiers. None of them is written.
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { folderAt } from '../../../../server/model/project/project';
import { textOfRecord } from '../../../../server/model/vendor/record';
import { loadChangeableProject, type ChangeableProject } from '../../disk/changeable-project';
import { findUnneededSiblings } from '../../links/find/find-links';
import { requireLinks } from '../../links/records';
import type { Job } from '../../messages';
import type { VendorPlan, VendorRequest } from '../../vendor-messages';
import { link } from '../linking/link';
import { restoreLinks } from '../linking/restore-links';
import { selectLinks } from '../linking/unlink';
import { findFixes, requireSameSources, waitForBuilds } from './fixes';
import { requireUsableFlags } from './installer';
import { findCompanions, findEarlierLock } from './lock-undo';
import { finishPlan, readLockText, tarballNamesOf } from './plan';
import { planFix, type Part } from './plan-fix';
import { findRecords, findUnfinished } from './records';
import { planFiles } from './vendored-files';

export async function planVendor(
  job: Job,
  { names, into, builds, isDry }: VendorRequest,
): Promise<VendorPlan> {
  const load = (): ChangeableProject => loadChangeableProject(job.root, { isForLinks: true });
  if (!isDry && findUnfinished(job.root).length > 0) await restoreLinks(job, {});
  if (builds) {
    const keys = chooseLinks(load(), names).map(({ key }) => key);
    await link(job, { wanted: [], keys, builds, producer: 'scripts' });
    await waitForBuilds(job, keys);
  }
  const project = load();
  requireUsableFlags(job, project);
  const found = await findFixes(project, chooseLinks(project, names));
  const { fixes } = found;
  const lock = readLockText(project);
  const before = findRecords(
    project,
    fixes.map(({ name }) => name),
  );

  job.emit({ kind: 'progress', message: 'Packing' });
  const parts: Part[] = [];
  for (const fix of fixes) {
    parts.push(await planFix(job, { ...found, project, records: before, into, parts }, fix));
  }
  const stamps = Object.fromEntries(fixes.map(({ source, stamp }) => [source.folder, stamp]));
  await requireSameSources(stamps);

  const [records, going] = [parts.map(({ record }) => record), parts.flatMap(({ earlier }) => earlier)];
  const contents = new Map([
    ...parts.flatMap((part) => part.contents),
    ...records.map(({ file, ...record }): [string, Buffer] => [file, Buffer.from(textOfRecord(record))]),
  ]);
  const companions = findCompanions(before, going);
  const newer = parts.flatMap((part) => part.newer);
  const linked = fixes.flatMap((fix) => fix.link ?? []);
  const otherLinks = project.records.links.filter((each) => !linked.includes(each));
  return finishPlan(project, {
    isVendoring: true,
    packages: parts.map(({ planned }) => planned),
    cautions: parts.flatMap(({ cautions }) => cautions),
    contract: {
      ...planFiles(project, { going, staying: before.filter((each) => !going.includes(each)) }, contents),
      stamps,
      pins: [],
      entries: records
        .flatMap(({ specifiers }) => specifiers)
        .map(({ file, path, after }) => ({ file: folderAt(project, file), path, value: after })),
      dropped: tarballNamesOf(going, [...contents.keys()]),
      lock: newer.length > 0 ? project.manager.redirector.lockWithoutCopies?.(lock, newer) : undefined,
      earlierLock: findEarlierLock(lock, [...going, ...companions]),
      records: [...records, ...companions].map(({ file }) => file),
      expected: parts.map(({ expected }) => expected),
      unlinks: [...linked, ...findUnneededSiblings(project, otherLinks)].map(({ key }) => key),
    },
  });
}

function chooseLinks(project: ChangeableProject, names: string[]): LinkRecord[] {
  if (names.length === 0) return requireLinks(project).filter(({ isSibling }) => !isSibling);
  return [...new Set(names.flatMap((name) => selectLinks(project, project.root, name)))];
}
