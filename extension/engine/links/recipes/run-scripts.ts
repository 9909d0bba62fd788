// Runs a package's build, and then the scripts that make whatever it has left out.
import path from 'node:path';
import { takeSnapshot } from '../../../../server/model/disk/builds/look';
import { buildPath } from '../../../../server/model/disk/builds/notes';
import { listGitFiles } from '../../../../server/model/disk/builds/source';
import { disk, stampOf } from '../../../../server/model/disk/disk';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import type { CommandFailure } from '../../../../server/model/links/builds/facts';
import { readOutput } from '../../../../server/model/links/output';
import { findCompletingScripts } from '../../../../server/model/links/recipes/build-scripts';
import { filesThatArePublished } from '../../../../server/model/links/recipes/completeness';
import { loadProject } from '../../../../server/model/loading/load-project';
import { readManifest } from '../../../../server/model/manifests/manifest';
import { declaredFiles } from '../../../../server/model/manifests/package-entry';
import { oncePer } from '../../../../server/model/once-per';
import { hasFile } from '../../../../server/model/settings/settings-files';
import { asObject } from '../../../../server/model/text/json';
import { someOf } from '../../../../server/rules/some-of';
import type { Lease } from '../../disk/lease';
import type { Build, Built } from '../../link-messages';
import type { Job } from '../../messages';
import { learn, readLearned } from './notes';
import { runCommand } from './run-command';

const MAX_TRIES = 4;
/** They are arguments of one command. */
const MAX_STAMPED = 100;

export async function runScripts(job: Job, build: Build, lease: Lease): Promise<Built> {
  const { name, folder, run, links } = build;
  const running = { label: name, lease, log: buildPath(folder, 'buildLog') };
  const learned = readLearned(folder).completing;
  // An install's `prepare`, or a build by hand, may have left files that the build script does not make.
  const earlier = learned || typeof run === 'string' ? new Map<string, string>() : stampGenerated(links);
  const ran = [run];
  const failure = await runCommand(job, build, running);
  if (failure) return { failure, ran };
  const owner = readManifest(disk, folder);
  if (typeof run === 'string' || !owner) {
    // The user may want it so, and so it is no failure.
    const leftOut = someOf(await findMissing(job.root, links));
    const warning = `Your build command for ${name} leaves out ${leftOut}, which the published package has.`;
    return { ran, warnings: leftOut ? [warning] : [] };
  }

  const [manager = '', , script = ''] = run;
  const runScript = (each: string): Promise<CommandFailure | undefined> =>
    runCommand(job, { ...build, run: [manager, 'run', each] }, { ...running, continuesLog: true });
  // A script that was needed once runs each time, because its earlier files would pass for new ones.
  const completing = (learned ?? []).filter((each) => each in asObject(owner.value.scripts));
  for (const each of completing) {
    ran.push([manager, 'run', each]);
    const laterFailure = await runScript(each);
    if (laterFailure) return { failure: laterFailure, ran };
  }

  const findUnwritten = (): string[] =>
    [...earlier].flatMap(([file, stamp]) => (stampOf(file) === stamp ? file : []));
  // A build that has written none of them was answered from a cache.
  if (findUnwritten().length === earlier.size) earlier.clear();
  const findUnmade = async (): Promise<string[]> => [
    ...(await findMissing(job.root, links)),
    ...findUnwritten(),
  ];
  let unmade = await findUnmade();
  let firstFailure: CommandFailure | undefined;
  const tried: string[] = [];
  while (unmade.length > 0 && tried.length < MAX_TRIES && !job.signal.aborted) {
    const next = findCompletingScripts(owner, script, unmade).find(
      (each) => ![...completing, ...tried].includes(each),
    );
    if (!next) break;
    tried.push(next);
    job.emit({
      kind: 'step',
      message: `Trying the ${next} script of ${name}, since ${script} has not made all of its files`,
    });
    const tryFailure = await runScript(next);
    const left = await findUnmade();
    if (unmade.some((file) => !left.includes(file))) {
      completing.push(next);
      learn(folder, { completing });
      ran.push([manager, 'run', next]);
      if (tryFailure) return { failure: tryFailure, ran };
    }
    [unmade, firstFailure] = [left, firstFailure ?? tryFailure];
  }
  const missing = unmade.filter((file) => !earlier.has(file));
  if (missing.length === 0) {
    if (!job.signal.aborted) learn(folder, { completing });
    return { ran };
  }
  const remark = `The published package has ${missing.length > 1 ? 'them' : 'it'}${firstFailure ? `, and ${firstFailure.message} too` : ''}.`;
  const lines = firstFailure?.lines ?? [];
  return {
    failure: { message: `The build left out ${someOf(missing)}`, remark, lines, log: running.log },
    ran,
  };
}

/** By absolute path, the files that the manifests name, that are there, and that git ignores. */
function stampGenerated(links: LinkRecord[]): Map<string, string> {
  const files = links.flatMap(({ folder }) => {
    const output = readOutput(disk, folder);
    const present = output ? declaredFiles(output).filter((file) => hasFile(disk, output.folder, file)) : [];
    if (!output || present.length === 0) return [];
    const ignored = listGitFiles(output.folder, [
      '--others',
      '--ignored',
      '--exclude-standard',
      '--',
      ...present.slice(0, MAX_STAMPED),
    ]);
    return ignored.map((file) => path.join(output.folder, file));
  });
  return new Map(files.map((file) => [file, stampOf(file)]));
}

/** By link and list of files, since reading the project takes longer than a small build. */
const answersFor = oncePer<LinkRecord, Map<string, string[]>>(() => new Map());

async function findMissing(root: string, links: LinkRecord[]): Promise<string[]> {
  const missing: string[] = [];
  for (const link of links) {
    const { absent = [] } = (await takeSnapshot(link.folder)) ?? {};
    const [answers, key] = [answersFor(link), absent.join('\n')];
    const project = absent.length > 0 && !answers.has(key) && loadProject(disk, root);
    if (project) answers.set(key, filesThatArePublished(project, link, absent));
    missing.push(...(answers.get(key) ?? []));
  }
  return [...new Set(missing)];
}
