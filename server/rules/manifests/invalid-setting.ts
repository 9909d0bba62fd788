import { asObject, isObject } from '../../model/text/json';
import type { Rule } from '../rule';
import { gradeOf, GRADES, SETTINGS_PATH, writtenGrades } from '../settings';

export const invalidSetting = (allRules: () => Rule[]): Rule => ({
  code: 'invalid-setting',
  severity: 'warning',
  explanation:
    'Something under `lockstep.findings` is not a known code with a known severity, so it has no effect.',
  *check(project) {
    const { file } = project.members[0].manifest;
    const grades = writtenGrades(project);
    if (grades !== undefined && !isObject(grades)) {
      yield {
        place: { file, path: SETTINGS_PATH, part: 'value' },
        message: 'This has no effect: it must be an object that maps codes to severities.',
      };
    }
    for (const code of Object.keys(asObject(grades))) {
      const path = [...SETTINGS_PATH, code];
      if (!allRules().some((rule) => rule.code === code)) {
        yield {
          place: { file, path, part: 'key' },
          message: `No finding has the code ${code}, so this has no effect.`,
        };
      } else if (!gradeOf(project, code)) {
        yield {
          place: { file, path, part: 'value' },
          message: `This has no effect: a severity is one of ${GRADES.join(', ')}.`,
        };
      }
    }
  },
});
