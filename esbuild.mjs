// Writes dist/ and manual.md. With --debug, the bundles are readable and have source maps.
import { copyFile, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import * as esbuild from 'esbuild';

const isForDebugging = process.argv.includes('--debug');
const bundledPackages = new Set();

const NODE_GYP_LOOKUP = "require.resolve('node-gyp/bin/node-gyp.js')";

/** npm's libraries look for node-gyp beside themselves. A bundle has none, so it uses the one in the user's npm. */
const useUsersNodeGyp = {
  name: 'use-users-node-gyp',
  setup({ onLoad }) {
    const filter = /@npmcli.(run-script.lib.make-spawn-args|config.lib.definitions.definitions)\.js$/;
    onLoad({ filter }, async ({ path }) => {
      const source = await readFile(path, 'utf8');
      if (!source.includes(NODE_GYP_LOOKUP)) {
        throw new Error(`${path} no longer looks up node-gyp as expected.`);
      }
      return { contents: source.replace(NODE_GYP_LOOKUP, "(process.env.npm_config_node_gyp ?? '')") };
    });
  },
};

/** Libraries that short commands do without, by the file that keeps them out of the start. A file may use later ones. */
const LATE_FILES = [
  ['other-formats.js', /^(js-yaml|smol-toml|@pnpm\/crypto.object-hasher)$/],
  ['javascript-parser.js', /^acorn/],
  ['npm-settings.js', /^@npmcli\/config/],
  [
    'npm-libraries.js',
    /^(@npmcli\/(arborist$|map-workspaces|package-json|run-script)|pacote|libnpm|npm-pick-manifest|npm-registry-fetch$|tar$)/,
  ],
];
const lateLibraries = new Set();

const loadLate = (files) => ({
  name: 'load-late',
  setup({ onResolve, onLoad }) {
    for (const [file, filter] of files) {
      onResolve({ filter }, ({ path }) => ({ path, namespace: 'late' }));
      onLoad({ filter, namespace: 'late' }, ({ path }) => {
        lateLibraries.add(path);
        return { contents: `module.exports = require('./${file}')[${JSON.stringify(path)}]();` };
      });
    }
    onResolve({ filter: /^/, namespace: 'late' }, ({ path }) => ({ path, external: true }));
  },
});

async function build(options) {
  const { metafile } = await esbuild.build({ ...options, metafile: true });
  for (const input of Object.keys(metafile.inputs)) {
    const folder = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0];
    if (folder) bundledPackages.add(folder);
  }
}

async function writeNotices() {
  const notices = new Set();
  for (const folder of bundledPackages) {
    const { name, version, license, author } = JSON.parse(await readFile(`${folder}/package.json`, 'utf8'));
    const files = (await readdir(folder)).filter((file) =>
      /^(licen[cs]e|copying|notice)\b(?!.*\.[cm]?js$)/i.test(file),
    );
    if (!license && files.length === 0) {
      throw new Error(`${name} states no licence, so it cannot be bundled.`);
    }
    const texts = await Promise.all(files.map((file) => readFile(`${folder}/${file}`, 'utf8')));
    const heading = [`${name} ${version}`, license, author?.name ?? author].filter(Boolean).join(', ');
    notices.add([heading, ...texts.map((text) => text.trim())].join('\n\n'));
  }
  const sections = ['Lockstep bundles these packages, under their own licences.', ...[...notices].sort()];
  await writeFile('dist/NOTICES.txt', `${sections.join(`\n\n${'='.repeat(78)}\n\n`)}\n`);
}

async function buildCommands() {
  await build({
    ...forNode,
    entryPoints: {
      engine: 'extension/engine/main.ts',
      'cli-main': 'extension/cli/main.ts',
      'building-worker': 'extension/engine/npm/building-worker.ts',
    },
    plugins: [loadLate(LATE_FILES), useUsersNodeGyp],
  });
  for (const [index, [file, filter]] of LATE_FILES.entries()) {
    const names = [...lateLibraries].filter((name) => filter.test(name)).sort();
    const loaders = names.map((name) => `exports['${name}'] = () => require('${name}');`);
    await build({
      ...forNode,
      stdin: { contents: loaders.join('\n'), resolveDir: '.' },
      outdir: undefined,
      outfile: `dist/${file}`,
      // npm's libraries compare the names of classes.
      keepNames: true,
      plugins: [loadLate(LATE_FILES.slice(index + 1)), useUsersNodeGyp],
    });
  }
}

const common = {
  bundle: true,
  minify: !isForDebugging,
  sourcemap: isForDebugging,
  lineLimit: 200,
  outdir: 'dist',
  logLevel: 'warning',
};
const forNode = {
  ...common,
  platform: 'node',
  target: 'node20',
  external: ['vscode', './engine.js', './language-client.js'],
  // Its CommonJS build hides its imports from bundlers.
  alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
};

await rm('dist', { recursive: true, force: true });
await Promise.all([
  build({
    ...forNode,
    entryPoints: {
      extension: 'extension/main.ts',
      'language-client': 'extension/language-client.ts',
      server: 'server/main.ts',
      supervisor: 'extension/engine/links/recipes/supervisor.ts',
      cli: 'extension/cli/launch.ts',
      'engine-thread': 'extension/cli/engine-thread.ts',
      'store-worker': 'extension/engine/store/worker.ts',
    },
    plugins: [loadLate(LATE_FILES.filter(([file]) => file !== 'npm-libraries.js'))],
  }),
  buildCommands(),
  build({
    ...common,
    entryPoints: {
      'outdated-page': 'extension/views/outdated/page.ts',
      'why-page': 'extension/views/why/page.ts',
    },
    target: 'es2023',
  }),
]);
await writeNotices();
// vsce rewrites the README's addresses. "Open manual" shows this copy, whose pictures and pages are the installed ones.
await copyFile('README.md', 'manual.md');
