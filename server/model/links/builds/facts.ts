// What is known of a linked package's folder, as plain data, and whether its output may become the good build.
import type { CopyTraits } from '../../dev-tools/dev-tool';

/** Nobody edits the files in such a folder, even where git tracks them. */
export const BUILT_FOLDER = /^(?!(.*\/)?src\/)(.*\/)?dist\//;

export interface FileState {
  /** Of its bytes, followed by `x` if it is executable. */
  digest: string;
  size: number;
  modified: number;
  /** The inode's change time, which no tool can set back. */
  changed: number;
  /** It was written so shortly before it was read that a second write might have the same times. */
  isRecent?: boolean;
}

/** By relative path, with forward slashes. */
export type FileStates = Map<string, FileState>;

export interface Source {
  /** The clone's root, which the files are relative to. */
  root: string;
  fingerprint: string;
  files: FileStates;
}

/** A package as it would be published, at one moment. */
export interface Snapshot {
  /** A digest of the manifest and the files. */
  id: string;
  /** Where the files were read. */
  folder: string;
  /** The text of its package.json, which is not among the `files`. */
  manifest: string;
  files: FileStates;
  /** Why it cannot be loaded, to follow the folder's name in a sentence. */
  lacks?: string;
  /** The files that its manifest names, and that it does not have. */
  absent: string[];
  isStandIn: boolean;
  traits: CopyTraits;
}

export interface GoodBuild extends Snapshot {
  /** Of the source that it was built from. Undefined when Lockstep cannot vouch for one. */
  fingerprint?: string;
}

/** Lines and columns count from 1. */
export interface FaultPlace {
  file: string;
  line: number;
  column: number;
  message: string;
}

export interface CommandFailure {
  /** To be followed by "in" and the folder. */
  message: string;
  /** A sentence about a likely cause. */
  remark?: string;
  /** The end of what the command printed, and the file that has all of it. */
  lines: string[];
  log?: string;
  /** Where in the source it failed, if that is known. */
  place?: FaultPlace;
  isOfInstall?: boolean;
  /** The command is one that the user has given. */
  isGiven?: boolean;
  /** Its package manager could not be had, so another try at the command is no use. */
  isUnstarted?: boolean;
}

/** What is kept for a package's folder, for all the projects that link it. */
export interface BuildNote {
  good?: GoodBuild;
  /** While `good` is a watch script's round that is not over: the build to go back to if it never is. */
  fallback?: GoodBuild;
  /** A script has been started since the good build. `cleanId` is the output before that, and `endedAt` the newest output that it left. */
  run?: { cleanId?: string; endedAt?: number };
  failure?: CommandFailure & { fingerprint?: string };
  /** The changes that the build is known to make to files that git does not ignore. See own-output.ts. */
  ownOutput: string[];
  /** Projects inside the clone that link this package. Their files are not its source. */
  apps: string[];
  /** How long the last build took. Undefined until Lockstep has built it. */
  buildMs?: number;
}

export interface Facts {
  note: BuildNote;
  /** Read only where Lockstep builds the package, or has left output behind. */
  source?: Source;
  /** Undefined while its package.json cannot be read. */
  output?: Snapshot;
  hasBuildScript: boolean;
  /** It is built outside its clone, so every change there is a save. */
  isStaged?: boolean;
  /** The link's record asks Lockstep to build it. */
  isBuiltHere: boolean;
  /** Some process holds the lease to build it. */
  hasBuilder: boolean;
  /** Someone has asked for a build, due or not. It differs for each request. */
  request?: string;
  /** An install or a build is running in its clone. */
  isCloneBusy: boolean;
}

/** What has come of building the source as it is now. A build is due while this is undefined. */
export function verdictOf({ note: { good, failure }, source }: Facts): 'good' | 'failed' | undefined {
  if (!source) return undefined;
  if (failure?.fingerprint === source.fingerprint) return 'failed';
  return good?.fingerprint === source.fingerprint ? 'good' : undefined;
}

/** Whether the output was made by someone else, is new, and passes the check. */
export function mayTakeOutput(facts: Facts): boolean {
  const { note, output, isBuiltHere, hasBuilder } = facts;
  // For a source that Lockstep has built, or has failed to, its own result stands.
  const isDecided = isBuiltHere && !!verdictOf(facts);
  return !!output && output.id !== note.good?.id && !hasBuilder && !isDecided && !findOutputFault(facts);
}

/** Why the output is no good for now, to follow the folder's name in a sentence. */
export function findOutputFault(facts: Facts): string | undefined {
  const { note, output } = facts;
  if (!output) return 'has a package.json that cannot be read';
  if (output.id === note.good?.id) return undefined;
  if (facts.isCloneBusy) return 'is being built';
  if (isLeftOver(facts)) {
    return `has the output of a build that ${note.failure ? 'failed' : 'was interrupted'}`;
  }
  return findLoss(note.good, output);
}

/** The check: nothing that the manifest names, and that the good build has, is gone. */
export function findLoss(good: Snapshot | undefined, output: Snapshot): string | undefined {
  if (!good || good.lacks) return undefined;
  const lost = output.absent.find((file) => good.files.has(file));
  if (lost) return `has no ${lost} now`;
  return output.isStandIn && !good.isStandIn ? 'is not built now' : output.lacks;
}

/** Whether the output is what a script of ours left when it failed or was stopped. */
export function isLeftOver(facts: Facts): boolean {
  const { note, output } = facts;
  if (!note.run || !output || [note.run.cleanId, note.good?.id].includes(output.id)) return false;
  return lastGenerated(facts) <= (note.run.endedAt ?? Infinity);
}

/** What a path of the output starts with, as a path of the source. */
export function outputPrefix({ source, output }: Facts): string {
  return source ? `${output?.folder}/`.slice(source.root.length + 1).replaceAll('\\', '/') : '';
}

/** The files of the output that a build writes. A published file that is also source does not count, unless all are. */
export function generatedFiles(facts: Facts): [string, FileState][] {
  const { note, source, output } = facts;
  const files = [...(output?.files ?? [])];
  const own = new Set(note.ownOutput);
  const prefix = outputPrefix(facts);
  const isGenerated = (file: string): boolean =>
    !source?.files.has(file) || BUILT_FOLDER.test(file) || own.has(file) || own.has(`=${file}`);
  const generated = files.filter(([file]) => isGenerated(prefix + file));
  return generated.length > 0 ? generated : files;
}

/** When a build last wrote to the output. */
export function lastGenerated(facts: Facts): number {
  return generatedFiles(facts).reduce((last, [, { changed }]) => Math.max(last, changed), 0);
}
