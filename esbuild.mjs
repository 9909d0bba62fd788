import { readFile, rm } from 'node:fs/promises';
import { build } from 'esbuild';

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

const common = { bundle: true, minify: true, lineLimit: 200, outdir: 'dist', logLevel: 'warning' };
const forNode = {
  ...common,
  platform: 'node',
  target: 'node20',
  external: ['vscode'],
  // Its CommonJS build hides its imports from bundlers.
  alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
};

await rm('dist', { recursive: true, force: true });
await Promise.all([
  build({
    ...forNode,
    entryPoints: { extension: 'extension/main.ts', server: 'server/main.ts', cli: 'extension/cli/main.ts' },
  }),
  // npm's libraries compare the names of classes.
  build({
    ...forNode,
    entryPoints: { engine: 'extension/engine/main.ts' },
    keepNames: true,
    plugins: [useUsersNodeGyp],
  }),
  build({
    ...common,
    entryPoints: { 'outdated-page': 'extension/views/outdated-page.ts' },
    target: 'es2023',
  }),
]);
