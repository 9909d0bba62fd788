// From a save in zustand's source to an open Vite tab, in turns with a save in the app's own.
import type { TestContext } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { VITE, viteApp } from '../../dev-servers/apps';
import { openApp, ServedApp } from '../../dev-servers/served-app';
import { provideEsbuild } from '../../support/esbuild';
import { startWatching } from '../../support/watching';
import { CLI, percentile, report, timeProcess } from '../measure';

const component = (own: string) => `import { create } from 'zustand';
const useText = create(() => globalThis.mark ?? 'published');
export default function App() { return <b id="out" title="${own}">{useText()}</b>; }\n`;

export async function measureTab(): Promise<void> {
  const terminal = await openApp('vite', { ...viteApp(), 'app/src/App.jsx': component('') });
  timeProcess(terminal.path('app'), ['npm', 'install', '--ignore-scripts', 'zustand@5.0.15']);
  timeProcess(terminal.path('app'), [...CLI, 'link', 'zustand', '--clone', '--source']);
  timeProcess(terminal.path('app'), [...CLI, 'unlink']);
  provideEsbuild(terminal.env);

  const endings: (() => unknown)[] = [];
  const context = { after: (ending: () => unknown) => endings.push(ending) } as unknown as TestContext;
  try {
    const { page } = await ServedApp.start(context, terminal, VITE);
    await startWatching(context, terminal, '../zustand', '--source');
    await sleep(8000);
    const text = terminal.read('zustand/src/vanilla.ts');
    const times = { source: [] as number[], app: [] as number[] };
    for (let round = 0; round < 21; round++) {
      const mark = `mark-${round}`;
      const saves = {
        source: [{ 'zustand/src/vanilla.ts': `${text}\nglobalThis.mark = '${mark}';\n` }, 'textContent'],
        app: [{ 'app/src/App.jsx': component(mark) }, 'title'],
      } as const;
      for (const [side, [files, shown]] of Object.entries(saves)) {
        const seen = page.waitForFunction(`document.querySelector('#out')?.${shown} === '${mark}'`, null, {
          polling: 2,
        });
        await sleep(1000);
        const start = performance.now();
        terminal.write(files);
        await seen;
        times[side].push(performance.now() - start);
      }
    }
    const [source, app] = [percentile(times.source, 0.5), percentile(times.app, 0.5)];
    report(
      'a save to an open Vite tab',
      `${source.toFixed(0)} and ${app.toFixed(0)} ms`,
      source / app,
      undefined,
      "of the app's own",
    );
  } finally {
    for (const ending of endings.reverse()) await ending();
  }
}
