// What can make a link's output. The engine's links/building/producers.ts has the code that does it.
import type { Host } from '../host';
import { asString } from '../text/json';
import { readStoredJson } from '../text/stored-json';
import { IN_PROJECT_NOTES, IN_STAGE } from './stored-paths';

export type Producer = 'scripts' | 'source';

interface ProducerTraits {
  /** The flag of `link` that asks for it. */
  flag: string;
  /** How a link is described. */
  label: string;
  /** What a current link has, to follow "the app has". */
  result: string;
  /** It is the clone's own build: it runs the clone's code, works in its folders, and may be vendored. */
  isOwnBuild: boolean;
}

export const PRODUCERS: Record<Producer, ProducerTraits> = {
  scripts: {
    flag: '--build',
    label: 'synced',
    result: 'a build of the source as it is now',
    isOwnBuild: true,
  },
  source: {
    flag: '--source',
    label: 'from source',
    result: 'a development build of the source as it is now',
    isOwnBuild: false,
  },
};

export function isProducer(value: unknown): value is Producer {
  return typeof value === 'string' && Object.hasOwn(PRODUCERS, value);
}

/** Whether a link's package is put together outside its own folder. */
export function isStaged(producer: Producer | undefined): boolean {
  return !!producer && !PRODUCERS[producer].isOwnBuild;
}

/** The folder in which a link's package is put together. Good builds and copies go by it. */
export function stageOf(host: Host, root: string, folder: string, producer: Producer | undefined): string {
  const { path } = host.platform;
  const name = isStaged(producer) && path.basename(host.notesFolder(folder));
  return name ? path.join(host.notesFolder(root), IN_PROJECT_NOTES.stages, name, IN_STAGE.package) : folder;
}

/** The other way: the folder whose source a stage is made from. */
export function originOf(host: Host, stage: string): string {
  const { path } = host.platform;
  const isOurs = path.basename(path.join(stage, '..', '..')) === IN_PROJECT_NOTES.stages;
  const origin = isOurs && asString(readStoredJson(host, path.join(stage, '..', IN_STAGE.origin)).folder);
  // No clone can pose as a stage, since the name of one is a digest under LOCKSTEP_HOME.
  return origin && stage.startsWith(path.dirname(host.notesFolder(origin))) ? origin : stage;
}
