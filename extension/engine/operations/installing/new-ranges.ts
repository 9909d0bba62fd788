// Moves declared dependencies to other ranges. npm's `add` cannot do that in one run: it gives all that it adds one
// range style, and adds all of them to each workspace that it is given.
import { sectionOf, type Requirement } from '../../../../server/model/package';
import { memberAt, type Member, type Project } from '../../../../server/model/project/project';
import { findInCatalog } from '../../../../server/model/project/specifiers';
import { applyEdits, replaceValue } from '../../../../server/model/text/json-edit';
import { findProperty } from '../../../../server/model/text/position';
import { readExactly, requireUtf8, saveTexts, type FileEdit } from '../../disk/tracked-files';
import { EngineError, type Job, type NewRange } from '../../messages';

/** Nothing is written. A range that is in a catalog is changed there. */
export function manifestsWithRanges(project: Project, ranges: NewRange[]): FileEdit[] {
  const edits = ranges.map((range) => {
    const { member, requirement } = findDeclared(project, range);
    const listed = findInCatalog(project, range.name, requirement.specifier)?.place;
    const { file, path } = listed ?? {
      file: member.manifest.file,
      path: [sectionOf(requirement.type), range.name],
    };
    if (findProperty(file, path)) return replaceValue(file, path, range.specifier);
    const message = `The range of ${range.name} comes from elsewhere in ${file.path}, so nothing was changed. Edit it there.`;
    throw new EngineError({ code: 'ENOTDECLARED', message, file: file.path });
  });
  return [...new Set(edits.map(({ file }) => file))].map((file) => ({
    file: file.path,
    before: file.text,
    after: applyEdits(file, edits),
  }));
}

/** For a project that is then left to its manager. No other byte of a file changes. */
export function saveRanges(job: Job, project: Project, ranges: NewRange[]): void {
  const saves = manifestsWithRanges(project, ranges).map(({ file, before, after }) => {
    requireUtf8(file);
    const mark = readExactly(file)?.startsWith('\uFEFF') ? '\uFEFF' : '';
    return { file, before: mark + before, after: mark + after };
  });
  saveTexts(job, saves);
}

function findDeclared(
  project: Project,
  { location, name }: NewRange,
): { member: Member; requirement: Requirement } {
  const member = memberAt(project, location);
  const requirement = member?.requirements.get(name);
  if (member && requirement) return { member, requirement };
  const message = `${member?.name ?? location} no longer declares ${name}, so nothing was updated.`;
  throw new EngineError({ code: 'ENOTDECLARED', message });
}
