import type { Member } from '../../server/model/project/member';
import { workspacesMatching, type Project } from '../../server/model/project/project';
import { EngineError } from './messages';

/** What `--workspace` selects. A word that selects nothing is an error. */
export function membersNamed(project: Project, words: string[], cwd: string): Member[] {
  const members = words.flatMap((word) => {
    const matching = workspacesMatching(project, word, cwd);
    if (matching.length > 0) return matching;
    throw new EngineError({ code: 'ENOWORKSPACE', message: `This project has no workspace named ${word}.` });
  });
  return [...new Set(members)];
}
