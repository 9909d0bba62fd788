// Tools that Lockstep has no file for. Touching the files that import the package is all that they get.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../support/eventually';
import { startWatching } from '../support/watching';
import { viteApp } from './apps';
import { library, openApp } from './served-app';

const NOTE =
  "import fs from 'node:fs';\nimport { Badge } from 'ui';\nconst note = () => fs.writeFileSync('../seen', Badge());\n";
const WATCHERS = {
  'node --watch': ['--watch', 'server.mjs'],
  'vitest --watch': ['node_modules/vitest/vitest.mjs', '--watch'],
};

for (const [name, words] of Object.entries(WATCHERS)) {
  test(`${name} follows a link, two edits and the unlink`, async (t) => {
    const terminal = await openApp('vite', {
      ...viteApp(),
      ...library('linked'),
      'app/server.mjs': `${NOTE}note();\nsetInterval(() => {}, 1000);\n`,
      'app/one.test.mjs': `import { test } from 'vitest';\n${NOTE}test('one', note);\n`,
    });
    const { child, outcome } = terminal.spawn(process.execPath, words);
    t.after(() => (process.kill(-child.pid!, 'SIGKILL'), outcome));
    const shows = async (text: string) => {
      await eventually(() => assert.equal(terminal.read('seen'), text));
      // A watcher that has just run is still setting up its watches.
      await sleep(1500);
    };
    await shows('published');
    await startWatching(t, terminal, '../ui');
    await shows('linked');
    for (const label of ['first edit', 'second edit']) {
      terminal.write({ 'ui/dist/index.js': library(label)['ui/dist/index.js']! });
      await shows(label);
    }
    await terminal.lockstep('unlink');
    await shows('published');
  });
}
