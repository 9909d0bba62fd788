import { describeChain } from '../../../server/model/answers/chain';
import { explain } from '../../../server/model/answers/why';
import { nameAndVersion } from '../../../server/model/package';
import { currentReadableProject, selectedWorkspaces } from '../current-project';
import { paint, printJson, printLines } from '../terminal';

export function why(query: string, { json, workspace }: { json?: boolean; workspace?: string[] }): void {
  const project = currentReadableProject();
  const workspaces = selectedWorkspaces(project, workspace);
  const copies = explain(project, query, workspaces);
  const where = workspaces?.map(({ name }) => name).join(' or ') ?? 'this project';
  if (copies.length === 0) throw new Error(`Nothing in ${where} requires ${query}.`);
  if (json) return printJson(copies);
  printLines(
    copies.flatMap((copy) => [
      `${paint('bold', nameAndVersion(copy))} ${paint('dim', copy.location)}`,
      ...copy.chains.map(
        (chain) =>
          `  ${paint(undefined, describeChain(chain))} ${paint('dim', `as ${chain.at(-1)?.declared}`)}`,
      ),
    ]),
  );
}
