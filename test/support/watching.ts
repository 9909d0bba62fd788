import assert from 'node:assert/strict';
import type { TestContext } from 'node:test';
import { eventually } from './eventually';
import type { Shell } from './shell';

/** Runs `link --watch` until the test ends. */
export async function startWatching(t: TestContext, shell: Shell, ...words: string[]) {
  const { child, outcome, printed } = shell.start(['link', ...words, '--watch']);
  t.after(() => (child.kill(), outcome));
  const says = (text: RegExp) => eventually(() => assert.match(printed(), text));
  await says(/Watching /);
  return { child, outcome, says, printed };
}
