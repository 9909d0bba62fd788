// How `check` and the server grow with the lock.
import { CLI, medians, report, timeProcess } from './measure';
import { measureServer } from './measure-server';

export const timeCheck = (folder: string) => timeProcess(folder, [...CLI, 'check'], { mayFind: true });

export async function compareSizes(title: string, small: string, large: string): Promise<void> {
  const checks = medians({ small: () => timeCheck(small), large: () => timeCheck(large) }, 3);
  const [before, after] = [await measureServer(small), await measureServer(large)];
  console.log(`\ngenerated for ${title}`);
  const grows = (label: string, from: number, to: number, unit: string) =>
    report(label, `${from.toFixed(1)} to ${to.toFixed(1)} ${unit}`, to / from, 12, 'times');
  grows('check', checks.small.ms, checks.large.ms, 'ms');
  grows('edit to findings, p95', before.editP95, after.editP95, 'ms');
  grows('server memory', before.peakMegabytes, after.peakMegabytes, 'MB');
}
