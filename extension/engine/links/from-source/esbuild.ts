// Fetches esbuild from the user's registry into LOCKSTEP_HOME, once, at the version and integrity that we pin.
import { chmodSync, mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type * as EsbuildModule from 'esbuild';
import { disk } from '../../../../server/model/disk/disk';
import { inLockstepHome } from '../../../../server/model/disk/home';
import { IN_HOME } from '../../../../server/model/installed/stored-paths';
import { describeFailure } from '../../failure';
import { EngineError, type Job } from '../../messages';
import { asStep } from '../../steps';
import pinned from './esbuild-release.json';

export type Esbuild = Pick<typeof EsbuildModule, 'build' | 'transform' | 'stop'>;

export async function loadEsbuild(job: Job): Promise<Esbuild> {
  const system = `${process.platform}-${process.arch}`;
  const folder = inLockstepHome(IN_HOME.managers, system, `esbuild@${pinned.version}`);
  const program = path.join(
    'node_modules',
    '@esbuild',
    system,
    process.platform === 'win32' ? 'esbuild.exe' : 'bin/esbuild',
  );
  const library = path.join('node_modules', 'esbuild', 'lib', 'main.js');
  const isWhole = (): boolean => [program, library].every((file) => disk.files.kind(path.join(folder, file)));
  if (!isWhole()) {
    const integrities: Record<string, string | undefined> = pinned.integrities;
    if (!integrities[`@esbuild/${system}`]) {
      throw cannotCompile(`esbuild has no program for ${process.platform} on ${process.arch}.`);
    }
    const step = asStep(job, 'Fetching esbuild');
    const [{ loadNpmOptions }, { fillShelf, unpack }] = await Promise.all([
      import('../../npm/configuration'),
      import('../recipes/shelf'),
    ]);
    await fillShelf(folder, isWhole, async (unfinished) => {
      const npm = await loadNpmOptions(job);
      mkdirSync(path.join(unfinished, 'node_modules', '@esbuild'), { recursive: true });
      for (const name of ['esbuild', `@esbuild/${system}`]) {
        const release = { name, version: pinned.version, integrity: integrities[name] };
        await unpack(release, path.join(unfinished, 'node_modules', name), npm);
      }
      chmodSync(path.join(unfinished, program), 0o755);
    }).catch((error: unknown) => {
      job.signal.throwIfAborted();
      throw cannotCompile(
        `esbuild ${pinned.version} could not be fetched. ${describeFailure(error).message}`,
      );
    });
    step.end(`Fetched esbuild ${pinned.version}`);
  }
  return createRequire(path.join(folder, library))('./main.js') as Esbuild;
}

function cannotCompile(cause: string): EngineError {
  const message = `Linking from source needs esbuild, so nothing was linked. ${cause}\nTo use the clone's own build, link it with --build.`;
  return new EngineError({ code: 'ENOTCOMPILED', message });
}
