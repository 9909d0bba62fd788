import { describeChain } from '../../server/model/chain';
import { nameAndVersion } from '../../server/model/package';
import { explain } from '../../server/model/why';
import { currentReadableProject } from './current-project';
import { paint, printJson, printLines } from './terminal';

export function why(query: string, { json }: { json?: boolean }): void {
  const copies = explain(currentReadableProject(), query);
  if (copies.length === 0) throw new Error(`Nothing in this project requires ${query}.`);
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
