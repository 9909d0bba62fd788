// `npm run bench [-- part or folder…]`. docs/performance.md has the method.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { compareWithRelease } from './beside-release';
import { measureBuiltLinks } from './built-links';
import { measureDownloading } from './downloading';
import { measureEditor } from './editor';
import { judgeLibraries } from './from-source/judge';
import { measureFromSource } from './from-source/speed';
import { measureInstalling } from './installing';
import { measureLinking } from './linking';
import { compareLinkers } from './other-linkers';
import { measureOtherLocks } from './other-locks';
import { measureReading } from './reading';
import { measureVendoring } from './vendoring';

const PARTS: Record<string, () => unknown> = {
  reading: () => measureReading([]),
  locks: measureOtherLocks,
  release: compareWithRelease,
  installing: measureInstalling,
  downloading: measureDownloading,
  linking: measureLinking,
  builds: measureBuiltLinks,
  source: measureFromSource,
  judge: () => judgeLibraries(),
  vendoring: measureVendoring,
  editor: measureEditor,
  linkers: compareLinkers,
};

async function main(): Promise<void> {
  console.log(`Node ${process.version}, ${os.availableParallelism()} cores, ${os.cpus()[0]?.model}`);
  const given = process.argv.slice(2);
  for (const word of given.length > 0 ? given : Object.keys(PARTS)) {
    await (
      PARTS[word] ??
      (() => measureReading([fs.realpathSync(path.resolve(process.env.INIT_CWD ?? '.', word))]))
    )();
  }
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
