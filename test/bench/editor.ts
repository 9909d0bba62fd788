// The packaged extension in real VS Code, on the installed app.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { VSIX } from '../editor/support/profile';
import { Workbench } from '../editor/support/workbench';
import { startLanguageClient } from '../support/server/language-client';
import { copyBenchApp } from './bench-app';
import { CLI, ENVIRONMENT, percentile, report, timeProcess } from './measure';

const WINDOWS = 7;
const SERVERS = 15;

export async function measureEditor(): Promise<void> {
  const app = copyBenchApp('editor');
  timeProcess(app, [...CLI, 'ci']);
  console.log('\neditor');
  await measureFirstRows(app);

  const workbench = await Workbench.start({ vsix: VSIX, env: ENVIRONMENT, flags: ['--log', 'debug'] });
  try {
    const times: number[] = [];
    for (let window = 0; window < WINDOWS; window++) times.push(await measureActivation(workbench, app));
    report('activation', `${Math.min(...times)} to ${Math.max(...times)}`, percentile(times, 0.5), 50, 'ms');
    const loads = [...readLogs(workbench).matchAll(/language client in (\d+)/g)].map(([, time]) =>
      Number(time),
    );
    report(
      'then, loading the client library',
      `${Math.min(...loads)} to ${Math.max(...loads)}`,
      percentile(loads, 0.5),
      undefined,
      'ms',
    );
    report('engine processes', '', workbench.server.processIds(/engine\.js/).length, 0, 'running');

    await workbench.showSidebar();
    await workbench.row('express@').waitFor();
    await sleep(3000);
    const before = countRefreshes(workbench);
    timeProcess(app, ['npm', 'ci']);
    await sleep(5000);
    const refreshes = countRefreshes(workbench) - before;
    assert.ok(refreshes > 0, 'The log has no refresh.');
    report('npm ci', '', refreshes, 5, 'refreshes');
  } finally {
    await workbench.stop();
  }
}

/** The two requests that the tree makes, to a server that is started for them. */
async function measureFirstRows(root: string): Promise<void> {
  const times = { npm: [] as number[], whole: [] as number[], asked: [] as number[] };
  for (let run = 0; run < SERVERS; run++) {
    times.npm.push(timeProcess(root, ['npm', 'ls']).ms);
    const start = performance.now();
    const { connection, server } = await startLanguageClient(root, {}, { showsViews: true });
    const running = performance.now();
    await connection.sendRequest('lockstep/projects', {});
    const rows: unknown[] = await connection.sendRequest('lockstep/rows', { root, location: '' });
    times.whole.push(performance.now() - start);
    times.asked.push(performance.now() - running);
    assert.equal(rows.length, 12);
    server.kill();
    await sleep(100);
  }
  const [npm = 0, whole = 0, asked = 0] = Object.values(times).map((each) => percentile(each, 0.5));
  report('npm ls', `${npm.toFixed(0)} ms`, 1, undefined, 'of npm');
  report('first rows', `${asked.toFixed(0)} ms`, asked / npm, 0.25, 'of npm');
  report('with the start of the server', `${whole.toFixed(0)} ms`, whole / npm, undefined, 'of npm');
}

/** VS Code's own figure: loading the code, and the call to `activate`. */
async function measureActivation(workbench: Workbench, app: string): Promise<number> {
  await workbench.open(app);
  await sleep(8000);
  await workbench.runCommand('Developer: Show Running Extensions');
  // The quickest are last, and the list draws only what is in view.
  await workbench.page.locator('.runtime-extensions-editor .monaco-list-row').first().click();
  const row = workbench.page.locator('.runtime-extensions-editor .monaco-list-row', { hasText: 'Lockstep' });
  for (let step = 0; step < 50 && (await row.count()) === 0; step++) {
    await workbench.page.keyboard.press('ArrowDown');
  }
  const time = Number(/Activation: (\d+)ms/.exec(await row.innerText())![1]);
  await workbench.page.keyboard.press('Escape');
  return time;
}

function countRefreshes(workbench: Workbench): number {
  return readLogs(workbench).split('Refreshing the views').length - 1;
}

function readLogs({ server }: Workbench): string {
  const logs = fs
    .readdirSync(server.dataFolder, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('Lockstep.log'));
  return logs.map((file) => fs.readFileSync(path.join(server.dataFolder, file), 'utf8')).join('');
}
