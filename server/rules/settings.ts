// How a project re-grades findings: `"lockstep": { "findings": { "<code>": "off" } }` in its root manifest.
import type { Project } from '../model/project/project';
import { asObject } from '../model/text/json';
import { setValue } from '../model/text/json-edit';
import { SEVERITIES, type Fix } from './rule';

export const SETTINGS_PATH = ['lockstep', 'findings'] as const;
export const GRADES = [...SEVERITIES, 'off'] as const;

export function writtenGrades({ members: [{ manifest }] }: Project): unknown {
  return asObject(manifest.value.lockstep).findings;
}

export function gradeOf(project: Project, code: string): (typeof GRADES)[number] | undefined {
  return GRADES.find((grade) => grade === asObject(writtenGrades(project))[code]);
}

/** Empty when the manifest is too broken to edit. */
export function turnOffFixes({ members: [{ manifest }] }: Project, code: string): Fix[] {
  if (manifest.problem) return [];
  return [
    {
      kind: 'edit',
      title: `Turn off ${code} in this project`,
      edits: [setValue(manifest.file, [...SETTINGS_PATH, code], 'off')],
    },
  ];
}
