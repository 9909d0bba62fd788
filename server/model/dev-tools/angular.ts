// Angular's dev server. It bundles every imported package once, and nothing short of a restart makes it do so again.
// A package that angular.json excludes from that is compiled with the app, and watched.
import { configText, findPaths, type DevTool } from './dev-tool';
import { findImporters } from './importers';

/** Its versions differ in how deep they keep this. */
const CACHES = ['.angular/cache/*/*', '.angular/cache/*/*/*'];

export const angular: DevTool = {
  name: 'Angular',
  packageName: '@angular/build',
  command: /\bng (serve|s|dev)\b/,
  configName: /^(angular|project)\.json$/,

  placeCopy: () => 'home',

  respond(use, change, { seen }) {
    const [, setting = ''] = /"prebundle"\s*:\s*(false|\{[^}]*)/.exec(configText(use)) ?? [];
    const imported = [...change.names, ...change.dependents];
    const isOff =
      setting === 'false' || seen.some((line) => /--prebundle[= ]false|--no-prebundle/.test(line));
    const bundled = imported.filter((name) => !isOff && !setting.includes(`"${name}"`));
    const touch = change.kind === 'relinked' ? findImporters(use.project, use.member, imported) : [];
    if (bundled.length === 0) return { touch };
    return {
      touch,
      needsNewIndex: true,
      remove: CACHES.flatMap((cache) => findPaths(use, `${cache}/vite/*/_metadata.json`)),
      needsRestart: 'surely',
      advice: `Each edit needs a restart too, unless you run "ng serve --prebundle=false" or list ${bundled.join(' and ')} under prebundle.exclude in angular.json.`,
    };
  },
};
