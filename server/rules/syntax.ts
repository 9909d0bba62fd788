// A manifest or lock that npm cannot read. Nothing else is reported from such a file.
import type { Rule } from './rule';

export const syntax: Rule = {
  code: 'syntax',
  severity: 'error',
  *check({ host, members, lock }) {
    for (const { file, problem } of [...members.map(({ manifest }) => manifest), ...(lock ? [lock] : [])]) {
      if (!problem) continue;
      yield {
        place: { file, span: { offset: problem.offset, length: problem.length } },
        message: `${host.platform.path.basename(file.path)} ${problem.description}.`,
        isParseError: problem.isParseError,
      };
    }
  },
};
