// Writes lockstep.vsix from what the build left in dist/. It is packed from a copy, so that no tracked file changes.
import { spawnSync } from 'node:child_process';
import { cp, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import vsce from '@vscode/vsce';
import { publicAddressOf, withoutInstallSteps, withoutRelativeAddresses } from './extension-page.mjs';

const manifest = JSON.parse(await readFile('package.json', 'utf8'));
// Naming .git keeps an unpacked archive from taking the remote of a repository around it.
const git = spawnSync('git', ['--git-dir=.git', 'config', '--local', 'remote.origin.url'], {
  encoding: 'utf8',
});
const address = publicAddressOf({ repository: manifest.repository, remote: git.stdout?.trim() });

const copy = await mkdtemp(path.join(tmpdir(), 'lockstep-vsix-'));
try {
  const files = await vsce.listFiles({ packageManager: vsce.PackageManager.None });
  for (const file of [...files, '.vscodeignore']) await cp(file, path.join(copy, file));

  // Without `scripts`, vsce does not build again.
  const packed = { repository: address, ...manifest, scripts: undefined };
  await writeFile(path.join(copy, 'package.json'), JSON.stringify(packed, null, 2));
  const page = withoutInstallSteps(await readFile('README.md', 'utf8'));
  await writeFile(path.join(copy, 'README.md'), address ? page : withoutRelativeAddresses(page));
  await vsce.createVSIX({
    cwd: copy,
    packagePath: path.resolve('lockstep.vsix'),
    allowMissingRepository: true,
  });
} finally {
  await rm(copy, { recursive: true, force: true });
}
console.log(
  address
    ? `Its page has pictures from ${address}.`
    : 'No GitHub or GitLab remote, so its page has no pictures.',
);
