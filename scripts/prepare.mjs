// npm runs this to build an install from a folder or a git URL. With --global, it has not installed the build's tools.
import { existsSync } from 'node:fs';

const { npm_config_global, npm_config_install_links, _PACOTE_NO_PREPARE_: gitSource } = process.env;
if (gitSource && npm_config_global === 'true' && npm_config_install_links !== 'true') {
  console.error(
    'Add --install-links to this command. Without it, npm links to a temporary clone, and then deletes that.',
  );
  process.exit(1);
}
if (!existsSync('node_modules/esbuild')) await import('./ensure-dependencies.mjs');
await import('../esbuild.mjs');
