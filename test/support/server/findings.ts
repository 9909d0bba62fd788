import assert from 'node:assert/strict';
import { relativePath } from '../../../server/model/host';
import { installedTree } from '../../../server/model/installed/installed-tree';
import type { Project } from '../../../server/model/project/project';
import { applyEdits } from '../../../server/model/text/json-edit';
import { spanOf } from '../../../server/model/text/position';
import { checkProject } from '../../../server/rules/check';
import { memoryProject, type MemoryFiles, type MemoryOptions } from './memory-host';

function check(project: Project, options?: MemoryOptions) {
  return checkProject(project, options?.installed ? installedTree(project) : undefined);
}

/** Each finding as `code file underlined-text`. */
export function findingsOf(files: MemoryFiles, options?: MemoryOptions): string[] {
  const project = memoryProject(files, options);
  return check(project, options).map(({ code, place }) => {
    const { offset, length } = spanOf(place);
    const file = relativePath(project.host.platform, project.root, place.file.path);
    return `${code} ${file} ${place.file.text.slice(offset, offset + length)}`;
  });
}

export function onlyFinding(files: MemoryFiles, options?: MemoryOptions) {
  const findings = check(memoryProject(files, options), options);
  assert.equal(findings.length, 1, findings.map(({ message }) => message).join('\n'));
  return findings[0]!;
}

/** The files after the text fix with this title. Asserts that it leaves no finding. */
export function afterFix(files: MemoryFiles, title: string, options?: MemoryOptions): Record<string, string> {
  const fixes = onlyFinding(files, options).fixes?.() ?? [];
  const fix = fixes.find((each) => each.title === title);
  assert.ok(fix?.kind === 'edit', `The fixes are: ${fixes.map((each) => each.title).join(', ')}`);
  const { host, root } = memoryProject(files, options);
  const changed = Object.fromEntries(
    fix.edits.map(({ file }) => [relativePath(host.platform, root, file.path), applyEdits(file, fix.edits)]),
  );
  assert.deepEqual(findingsOf({ ...files, ...changed }, options), []);
  return changed;
}

/** A version 3 lock. Keys are locations; one with no slash stands for `node_modules/<key>`. */
export function lockOf(entries: Record<string, object>): object {
  const packages = Object.entries(entries).map(([key, entry]) => [
    key && !key.includes('/') ? `node_modules/${key}` : key,
    // As npm writes a registry's package. A test that wants no integrity sets it to undefined.
    'version' in entry &&
    /^(@?[^/]+$|.*node_modules\/)/.test(key) &&
    !/"resolved":"file:/.test(JSON.stringify(entry))
      ? { integrity: 'sha512-test', ...entry }
      : entry,
  ]);
  return { lockfileVersion: 3, requires: true, packages: { '': {}, ...Object.fromEntries(packages) } };
}
