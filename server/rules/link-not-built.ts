import { findManagerCommand } from '../model/discovery';
import type { Host } from '../model/host';
import type { LinkRecord } from '../model/links/link-records';
import type { Manifest } from '../model/manifests/manifest';
import { findEntry, findWatchScript, firstScript } from '../model/manifests/package-entry';
import { activeLinks } from './linked-edges';
import type { Fix, Rule } from './rule';

export const linkNotBuilt: Rule = {
  code: 'link-not-built',
  severity: 'warning',
  explanation:
    "The file that a linked package's `exports`, `module` or `main` names does not exist, as in a fresh clone of a package that has a build step. The fixes run its `watch`, `dev` or `build` script as a task.",
  sharesPlace: true,
  *check(project, installed) {
    const { host } = project;
    for (const { link, manifest, place } of activeLinks(project, installed)) {
      const message = describeUnbuilt(host, link, manifest);
      if (!message) continue;
      const scripts = [findWatchScript(host, manifest), firstScript(manifest, ['build'])];
      const run = (script: string): Fix => ({
        kind: 'run-script',
        title: `Run "${script}" in ${link.path}`,
        folder: link.folder,
        manager: findManagerCommand(host, manifest),
        script,
      });
      yield { place, message, fixes: () => scripts.flatMap((script) => (script ? run(script) : [])) };
    }
  },
};

export function describeUnbuilt(
  host: Host,
  { name, path }: LinkRecord,
  manifest: Manifest,
): string | undefined {
  const { declared, file } = findEntry(host, manifest);
  if (!declared || file) return undefined;
  const command = firstScript(manifest, ['build'])
    ? `: ${findManagerCommand(host, manifest)} run build`
    : '.';
  return `${path} has no ${declared.replace(/^\.\//, '')} yet, so ${name} cannot be loaded. Build it there${command}`;
}
