// What became of the findings. An install says that it fixed one only after checking the saved files again.
import type { Finding } from '../../../../../server/rules/rule';
import type { ChangeableProject } from '../../../disk/changeable-project';
import { EngineError, type Job } from '../../../messages';

/** Without `after`, the lock was not to be saved, so every finding stands. */
export function reportFindings(job: Job, before: Finding[], after?: Finding[]): void {
  const warn = ({ message }: Finding, outcome = ''): void =>
    job.emit({ kind: 'warning', message: message + outcome, isExpected: true });
  if (!after) return before.filter(isSerious).forEach((finding) => warn(finding));

  const standing = new Set(after.map(identify));
  for (const finding of before.filter(isSerious)) {
    if (!standing.has(identify(finding))) warn(finding, ' This install fixed that.');
  }
  const known = new Set(before.map(identify));
  for (const finding of after.filter(isSerious)) {
    // What a new package bundles is seen only once it has been resolved, too late for its peers.
    const outcome = known.has(identify(finding))
      ? ' This install could not fix that.'
      : ' Another install may fix that.';
    warn(finding, isForInstall(finding) ? outcome : '');
  }
}

/** A finding that no successful install may leave. A linked package need not be published. */
export function findUnfixed({ records }: ChangeableProject, findings: Finding[]): Finding | undefined {
  const isLinked = ({ place, entry }: Finding): boolean =>
    records.links.some(
      ({ name }) =>
        ('path' in place && place.path.at(-1) === name) || entry?.endsWith(`node_modules/${name}`),
    );
  return findings.find(
    (finding) =>
      finding.code.startsWith('lock-') &&
      isSerious(finding) &&
      isForInstall(finding) &&
      !finding.mayOutlastInstall &&
      !isLinked(finding),
  );
}

export function unfixedFailure({ message, place }: Finding): EngineError {
  const advice = 'Correct the lockfile by hand, or delete it and node_modules and install again.';
  return new EngineError({
    code: 'EUNFIXED',
    message: `The packages were installed, but this is still wrong: ${message} ${advice}`,
    file: place.file.path,
  });
}

function isSerious({ severity }: Finding): boolean {
  return severity === 'error' || severity === 'warning';
}

function isForInstall({ fixes }: Finding): boolean {
  return fixes?.()[0]?.kind === 'install';
}

function identify({ code, place, message }: Finding): string {
  return JSON.stringify([code, place.file.path, 'path' in place ? place.path : message]);
}
