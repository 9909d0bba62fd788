// Runs work under a journal: undone if it fails, and with what it replaced deleted if it succeeds.
import { folderAt } from '../../../server/model/project/project';
import { Journal } from '../disk/journal/journal';
import { undo } from '../disk/journal/undo';
import { hasCode } from '../disk/move';
import { removeEmptyParents, removeLocation, writablePath } from '../disk/node-modules';
import { renewNpmIndex } from '../disk/npm-index';
import { warnIfFails } from '../failure';
import { FEW, inThread } from '../store/threads';
import type { Placing } from './placing';

export async function inTransaction<Result>(
  setting: Omit<Placing, 'journal' | 'dropped'>,
  work: (placing: Placing) => Promise<Result>,
): Promise<Result> {
  const { job, project } = setting;
  const { root } = project;
  const journal = new Journal(root);
  const discardReplaced = async (keepsNodeModules: boolean): Promise<void> => {
    for (const spare of journal.close()) {
      const names = project.host.files.names(folderAt(project, spare));
      const folders = names.length > FEW ? names.map((name) => writablePath(root, `${spare}/${name}`)) : [];
      await Promise.all(folders.map((folder) => inThread('remove', [folder])));
      removeLocation(root, spare, { keepsNodeModules });
    }
    for (const aside of setting.behindLinks.values()) removeEmptyParents(folderAt(project, aside), true);
  };

  let result: Result;
  try {
    result = await work({ ...setting, journal, dropped: new Set() });
  } catch (error) {
    await warnIfFails(
      job,
      'Part of the install could not be undone. The next command will try again.',
      async () => {
        const message = undo(root, journal.record);
        if (message) job.emit({ kind: 'warning', message });
        await discardReplaced(false);
      },
    );
    // npm ci deletes what we have fetched, along with the rest.
    if (hasCode(error, /^ENOENT$/)) journal.requireUndisturbed();
    throw error;
  }
  await warnIfFails(job, 'Some of the replaced packages could not be deleted.', async () => {
    await discardReplaced(true);
    renewNpmIndex(root);
  });
  return result;
}
