import type { PackageTree } from '../model/package';
import type { Project } from '../model/project';
import type { TextEdit } from '../model/text/json-edit';
import { absolutePath } from './absolute-path';
import { blockedSource } from './blocked-source';
import { driveLetter } from './drive-letter';
import { duplicateDependency } from './duplicate-dependency';
import { duplicateWorkspace } from './duplicate-workspace';
import { ignoredField } from './ignored-field';
import { installedMismatch } from './installed-mismatch';
import { invalidSetting } from './invalid-setting';
import { invalidSpecifier } from './invalid-specifier';
import { invalidTarget } from './invalid-target';
import { linkActive } from './link-active';
import { linkBroken } from './link-broken';
import { linkBundled } from './link-bundled';
import { linkDuplicatePeer } from './link-duplicate-peer';
import { linkMissingDependencies } from './link-missing-dependencies';
import { linkNeedsSync } from './link-needs-sync';
import { linkNotBuilt } from './link-not-built';
import { linkVersionMismatch } from './link-version-mismatch';
import { lockExtraDependency } from './lock-extra-dependency';
import { lockFlags } from './lock-flags';
import { lockForeignRegistry } from './lock-foreign-registry';
import { lockIdentity } from './lock-identity';
import { lockLeakedLink } from './lock-leaked-link';
import { lockMergeConflict } from './lock-merge-conflict';
import { lockMissingDependency } from './lock-missing-dependency';
import { lockMissingIntegrity } from './lock-missing-integrity';
import { lockMissingPlatform } from './lock-missing-platform';
import { lockPreserveSymlinks } from './lock-preserve-symlinks';
import { lockShadowed } from './lock-shadowed';
import { lockStaleRange } from './lock-stale-range';
import { lockTarballChanged } from './lock-tarball-changed';
import { lockUnmetDependency } from './lock-unmet-dependency';
import { lockUnsupportedVersion } from './lock-unsupported-version';
import { lockVersionMismatch } from './lock-version-mismatch';
import { lockWrongSource } from './lock-wrong-source';
import { missingTarget } from './missing-target';
import { noncanonicalPath } from './noncanonical-path';
import { notInstalled } from './not-installed';
import { outsideRepository } from './outside-repository';
import { overrideConflict } from './override-conflict';
import { pathCase } from './path-case';
import type { Finding, Rule } from './rule';
import { gradeOf } from './settings';
import { syntax } from './syntax';

/** Causes come before their consequences: of two findings about one thing, only the earlier is shown. */
export const RULES: Rule[] = [
  syntax,
  invalidSetting(() => RULES),
  duplicateDependency,
  duplicateWorkspace,
  invalidSpecifier,
  overrideConflict,
  ignoredField,
  lockMergeConflict,
  lockUnsupportedVersion,
  lockShadowed,
  lockPreserveSymlinks,
  lockLeakedLink,
  driveLetter,
  absolutePath,
  pathCase,
  missingTarget,
  invalidTarget,
  noncanonicalPath,
  lockMissingDependency,
  lockVersionMismatch,
  lockWrongSource,
  lockTarballChanged,
  lockUnmetDependency,
  lockMissingPlatform,
  lockExtraDependency,
  lockIdentity,
  lockForeignRegistry,
  blockedSource,
  notInstalled,
  installedMismatch,
  linkBroken,
  linkBundled,
  linkMissingDependencies,
  linkNotBuilt,
  linkDuplicatePeer,
  linkNeedsSync,
  linkVersionMismatch,
  linkActive,
  lockStaleRange,
  lockFlags,
  lockMissingIntegrity,
  outsideRepository,
];

const SHARING_PLACES = new Set(RULES.filter(({ sharesPlace }) => sharesPlace).map(({ code }) => code));

/** With `installed`, node_modules is checked too. */
export function checkProject(project: Project, installed?: PackageTree): Finding[] {
  const findings: Finding[] = [];
  const reporting = new Set<Rule>();
  for (const rule of RULES) {
    if (gradeOf(project, rule.code) === 'off' || rule.waitsFor?.some((other) => reporting.has(other))) {
      continue;
    }
    for (const report of rule.check(project, installed)) {
      reporting.add(rule);
      findings.push({ ...report, code: rule.code, severity: report.severity ?? rule.severity });
    }
  }
  return oneForEachCause(project, findings).map((finding) => {
    const grade = gradeOf(project, finding.code);
    return grade && grade !== 'off' ? { ...finding, severity: grade } : finding;
  });
}

function oneForEachCause(project: Project, findings: Finding[]): Finding[] {
  const codeByPlace = new Map<string, string>();
  const entries = { lock: new Set<string>(), manifests: new Set<string>() };
  // Information never hides a warning.
  const rank = ({ severity }: Finding): number => (severity === 'information' ? 1 : 0);

  return findings
    .toSorted((one, other) => rank(one) - rank(other))
    .filter(({ place, code, entry, sharesPlace }) => {
      if (sharesPlace ?? SHARING_PLACES.has(code)) return true;
      const key = JSON.stringify([place.file.path, 'path' in place ? place.path : place.span]);
      const isInLock = place.file === project.lock?.file;
      // Several manifests can each be wrong about one entry.
      const isRepeat =
        entry !== undefined && (entries.lock.has(entry) || (isInLock && entries.manifests.has(entry)));
      if (isRepeat || (codeByPlace.get(key) ?? code) !== code) return false;
      codeByPlace.set(key, code);
      if (entry !== undefined) entries[isInLock ? 'lock' : 'manifests'].add(entry);
      return true;
    });
}

export function safeEdits(findings: Finding[]): TextEdit[] {
  return findings
    .flatMap(({ fixes }) => fixes?.() ?? [])
    .flatMap((fix) => (fix.kind === 'edit' && fix.isSafe ? fix.edits : []));
}
