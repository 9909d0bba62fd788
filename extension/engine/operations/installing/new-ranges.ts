// Moves declared dependencies to other ranges. npm's `add` cannot do that in one run: it gives all that it adds one
// range style, and adds all of them to each workspace that it is given.
import { sectionOf, type Requirement } from '../../../../server/model/package';
import { memberAt, type Member, type Project } from '../../../../server/model/project/project';
import { applyEdits, replaceValue } from '../../../../server/model/text/json-edit';
import type { FileEdit } from '../../disk/tracked-files';
import { EngineError, type NewRange } from '../../messages';

/** Nothing is written. */
export function manifestsWithRanges(project: Project, ranges: NewRange[]): FileEdit[] {
  const edits = ranges.map((range) => {
    const { member, requirement } = findDeclared(project, range);
    return replaceValue(member.manifest.file, [sectionOf(requirement.type), range.name], range.specifier);
  });
  return [...new Set(edits.map(({ file }) => file))].map((file) => ({
    file: file.path,
    before: file.text,
    after: applyEdits(file, edits),
  }));
}

export function findDeclared(
  project: Project,
  { location, name }: NewRange,
): { member: Member; requirement: Requirement } {
  const member = memberAt(project, location);
  const requirement = member?.requirements.get(name);
  if (member && requirement) return { member, requirement };
  const message = `${member?.name ?? location} no longer declares ${name}, so nothing was updated.`;
  throw new EngineError({ code: 'ENOTDECLARED', message });
}
