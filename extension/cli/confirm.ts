import { createInterface } from 'node:readline';
import { printable, printAside } from './terminal';

/** No answer is a no. */
export async function confirm(question: string): Promise<boolean> {
  printAside(printable(question));
  const lines = createInterface({ input: process.stdin });
  for await (const line of lines) {
    lines.close();
    return /^y(es)?$/i.test(line.trim());
  }
  printAside('\n');
  return false;
}
