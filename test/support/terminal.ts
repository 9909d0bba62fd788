// A shell with a registry of its own, which knows nothing of this machine's npm settings.
import fs from 'node:fs';
import path from 'node:path';
import { loopbackCertificate } from './certificate';
import { startRegistry, type Registry, type TestPackage } from './registry';
import {
  environmentWithoutNpm,
  isolatingVariables,
  makeTemporaryFolder,
  writeFiles,
  type FileContents,
} from './scratch';
import { Shell } from './shell';

/** The terminals of one test file share the command's compiled code, as one user's projects do. */
let compiled: string | undefined;

export class Terminal extends Shell {
  private constructor(
    readonly registry: Registry,
    readonly home: string,
  ) {
    super({ ...environmentWithoutNpm(), ...isolatingVariables(home, registry.url) });
  }

  static async open(
    files: FileContents,
    packages: TestPackage[] = [],
    protocol?: 'https' | 'http',
  ): Promise<Terminal> {
    const registry = await startRegistry(packages, protocol);
    const terminal = new Terminal(registry, makeTemporaryFolder());
    const { file } = await loopbackCertificate();
    writeFiles(terminal.home, {
      'user.npmrc': `cafile=${file}\n${registry.tokenSetting}=${registry.token}\n`,
    });
    fs.mkdirSync(terminal.env.LOCKSTEP_HOME!);
    compiled ??= makeTemporaryFolder();
    fs.symlinkSync(compiled, path.join(terminal.env.LOCKSTEP_HOME!, 'compiled'), 'junction');
    terminal.write(files);
    return terminal;
  }
}
