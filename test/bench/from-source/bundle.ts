// Bundles a package's subpaths for the browser, with the Vite and webpack that the dev-server tests use.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { ensureTemplate } from '../../dev-servers/templates';
import type { Subject } from './app';

export type Bundler = 'vite' | 'webpack';

const requireFor = (tool: Bundler) => createRequire(path.join(ensureTemplate(tool), 'package.json'));

/** Returns the bundle's file. It sets the global `judgedLoaders`, which has a function for each specifier. */
export async function bundle(subject: Subject, bundler: Bundler, specifiers: string[]): Promise<string> {
  const entry = path.join(subject.app, 'entry.mjs');
  const output = path.join(subject.folder, bundler);
  const loaders = specifiers
    .map((specifier) => JSON.stringify(specifier))
    .map((text) => `${text}: () => import(/* webpackMode: "eager" */ ${text}),`);
  fs.writeFileSync(entry, `globalThis.judgedLoaders = {\n${loaders.join('\n')}\n};\n`);
  fs.rmSync(output, { recursive: true, force: true });
  try {
    return await (bundler === 'vite' ? withVite : withWebpack)(entry, output);
  } finally {
    fs.rmSync(entry);
  }
}

/** Halves the list until each part bundles, or is one specifier that does not. */
export async function keepBundling(
  subject: Subject,
  bundler: Bundler,
  specifiers: string[],
): Promise<string[]> {
  if (await bundle(subject, bundler, specifiers).catch(() => false)) return specifiers;
  if (specifiers.length <= 1) return [];
  const half = specifiers.length >> 1;
  const first = await keepBundling(subject, bundler, specifiers.slice(0, half));
  return [...first, ...(await keepBundling(subject, bundler, specifiers.slice(half)))];
}

async function withVite(entry: string, output: string): Promise<string> {
  const names = {
    entryFileNames: 'bundle.mjs',
    chunkFileNames: '[hash].mjs',
    assetFileNames: '[name][extname]',
  };
  // With `require`, tsx would compile Vite, and so change the helper functions that Vite copies into a bundle.
  const vite = await import(pathToFileURL(requireFor('vite').resolve('vite')).href);
  await vite.build({
    root: path.dirname(entry),
    configFile: false,
    logLevel: 'silent',
    mode: 'production',
    define: { 'process.env.NODE_ENV': '"production"' },
    build: {
      outDir: output,
      minify: false,
      modulePreload: false,
      reportCompressedSize: false,
      rolldownOptions: { input: entry, output: names },
    },
  });
  return path.join(output, 'bundle.mjs');
}

async function withWebpack(entry: string, output: string): Promise<string> {
  const stats = await promisify(requireFor('webpack')('webpack'))({
    context: path.dirname(entry),
    entry,
    mode: 'development',
    target: 'web',
    devtool: false,
    cache: false,
    output: { path: output, filename: 'bundle.cjs', publicPath: '', asyncChunks: false, chunkLoading: false },
  });
  if (stats.hasErrors()) throw new Error(stats.compilation.errors[0].message);
  return path.join(output, 'bundle.cjs');
}
