import parseConflictJson from 'parse-conflict-json';
import { parseLock } from '../../server/model/lock';
import type { Project } from '../../server/model/project';
import { EngineError } from './messages';

/** The project as Arborist will see it, which merges a lock in conflict by itself. Nothing is written. */
export function withMergedLock(project: Project): Project {
  const { host, root, lock } = project;
  if (!lock?.problem?.conflicts) return project;
  let text: string;
  try {
    text = JSON.stringify(parseConflictJson(lock.file.text));
  } catch {
    // Arborist would throw the lock away without a word, and upgrade everything.
    const advice = `Take one side with "git checkout --ours ${lock.fileName}", and install again.`;
    throw new EngineError({
      code: 'EMERGE',
      message: `The two sides of ${lock.fileName} cannot be merged. ${advice}`,
      file: lock.file.path,
    });
  }
  return { ...project, lock: parseLock(host.platform, root, { path: lock.file.path, text }, lock.fileName) };
}
