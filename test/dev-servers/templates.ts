// Apps with real dev tools, installed once in the cache folder, so that the tests themselves need no network.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { npmInstall, TOOLS_FOLDER } from '../editor/support/set-up';
import { ensureManagers, MANAGERS } from '../other-managers/managers';
import { pack } from '../support/registry';
import { writeFiles } from '../support/scratch';

const TOOLS = {
  vite: {
    vite: '8.4.4',
    '@vitejs/plugin-react': '6.3.1',
    vitest: '4.1.12',
    jest: '30.5.2',
    eslint: '9.39.5',
    typescript: '6.0.3',
  },
  'pnpm-vite': { vite: '8.4.4', '@vitejs/plugin-react': '6.3.1' },
  webpack: { webpack: '5.114.1', 'webpack-cli': '6.0.1', 'webpack-dev-server': '5.2.7' },
  next: { next: '16.5.2', jest: '30.5.2' },
};
export type Template = keyof typeof TOOLS;

const published = (name: string, code: string, dependencies = {}) =>
  pack({
    name,
    version: '1.0.0',
    type: 'module',
    dependencies,
    files: { 'index.js': code, 'index.d.ts': 'export const Badge: () => string;' },
  });

const manifestOf = (template: Template) => ({
  name: 'app',
  dependencies: { ui: 'file:ui.tgz', wrapper: 'file:wrapper.tgz', react: '19.3.1', 'react-dom': '19.3.1' },
  devDependencies: TOOLS[template],
});

/** Returns its folder. `wrapper` is an installed package that passes `ui` on. */
export function ensureTemplate(template: Template): string {
  const manifest = manifestOf(template);
  const digest = createHash('sha1').update(JSON.stringify(manifest)).digest('hex').slice(0, 8);
  const folder = path.join(TOOLS_FOLDER, `${template}-app-${digest}`);
  const isPnpm = template.startsWith('pnpm');
  if (fs.existsSync(path.join(folder, 'node_modules', isPnpm ? '.modules.yaml' : '.package-lock.json'))) {
    return folder;
  }

  console.error(`Installing a ${template} app in ${folder} (once)`);
  fs.rmSync(folder, { recursive: true, force: true });
  writeFiles(folder, {
    'package.json': manifest,
    'ui.tgz': published('ui', "export function Badge() { return 'published'; }"),
    'wrapper.tgz': published('wrapper', "export { Badge } from 'ui';", { ui: '1.0.0' }),
  });
  if (isPnpm) pnpmInstall(folder);
  else npmInstall(folder, '--include=dev');
  return folder;
}

function pnpmInstall(cwd: string): void {
  ensureManagers();
  // Or `wrapper` would get a registry's package of that name.
  writeFiles(cwd, { 'pnpm-workspace.yaml': 'overrides:\n  ui: file:ui.tgz\n' });
  const [node = '', ...pnpm] = MANAGERS['pnpm 10']!.program();
  const flags = [
    '--ignore-scripts',
    '--prod=false',
    '--no-frozen-lockfile',
    '--store-dir',
    path.join(TOOLS_FOLDER, 'pnpm-store'),
  ];
  execFileSync(node, [...pnpm, 'install', ...flags], { cwd, stdio: 'inherit' });
}

export function ensureTemplates(): void {
  for (const template of Object.keys(TOOLS) as Template[]) ensureTemplate(template);
}
