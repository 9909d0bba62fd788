import type { TextFile } from '../../model/host';
import type { Project } from '../../model/project/project';
import type { TextProblem } from '../../model/text/json';
import type { Report, Rule } from '../rule';

export const syntax: Rule = {
  code: 'syntax',
  severity: 'error',
  explanation:
    'A package.json or lock is not JSON that npm reads, or is past a limit: 5 MB for package.json, 200 MB for a lock, 500 levels of nesting. Nothing else is reported from that file. In an open file, errors that VS Code underlines by itself are not repeated.',
  check: (project) =>
    unreadableFiles(project).filter(
      ({ place }) => place.file !== project.npmLock?.file || !project.npmLock.problem?.conflicts,
    ),
};

/** With a lock in mid-merge, which has a code of its own. */
export function unreadableFiles({ host, members, npmLock: lock }: Project): Report[] {
  const files: { file: TextFile; problem?: TextProblem }[] = [
    ...members.map(({ manifest }) => manifest),
    ...(lock ? [lock] : []),
  ];
  return files.flatMap(({ file, problem }) => {
    if (!problem) return [];
    return {
      place: { file, span: { offset: problem.offset, length: problem.length } },
      message: `${host.platform.path.basename(file.path)} ${problem.description}.`,
      isParseError: problem.isParseError,
    };
  });
}
