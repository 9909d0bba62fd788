import assert from 'node:assert/strict';
import type { Terminal } from '../support/terminal';
import { library } from './served-app';

/** With no watcher running, each production build has the code of that moment, whatever the last one cached. */
export async function assertBuildsAreFresh(terminal: Terminal, build: string[]): Promise<void> {
  const builds = async (text: string) => {
    await terminal.run(process.execPath, ...build);
    const files = Object.keys(terminal.snapshot('app/dist')).filter((file) => file.endsWith('.js'));
    assert.match(
      files.map((file) => terminal.read(`app/dist/${file}`)).join(),
      new RegExp(`["'\`]${text}["'\`]`),
    );
  };
  await builds('published');
  for (const [label, flags, isCommonJs] of [
    ['symlinked', [], false],
    ['synced', ['--sync'], false],
    ['converted', ['--sync'], true],
  ] as const) {
    terminal.write(library(label, { isCommonJs }));
    await terminal.lockstep('link', '../ui', ...flags);
    await builds(label);
    terminal.write(library(`${label} again`, { isCommonJs }));
    await terminal.lockstep('link', '--restore');
    await builds(`${label} again`);
    await terminal.lockstep('unlink');
    await builds('published');
  }
}
