// Remembers that a plan came out empty. While all that it was made from is the same, the next would be empty too, and
// is not made. The receipts are also how the store knows its projects.
import path from 'node:path';
import { version } from '../../../../package.json';
import { disk, stampOf } from '../../../../server/model/disk/disk';
import { shortDigest } from '../../../../server/model/disk/home';
import { HELD_SCRIPTS } from '../../../../server/model/installed/stored-paths';
import { isTarballName } from '../../../../server/model/manifests/local-path';
import { childLocation } from '../../../../server/model/package';
import { outsideFolders, ownFolders } from '../../../../server/model/project/local-folders';
import { folderAt } from '../../../../server/model/project/project';
import { findNodeCommand, readNpmSettings } from '../../../../server/model/settings/npm-settings';
import { asStrings, type JsonObject } from '../../../../server/model/text/json';
import { readStoredJson } from '../../../../server/model/text/stored-json';
import { localSpecifiers } from '../../../../server/rules/manifests/written-specifiers';
import type { ChangeableProject } from '../../disk/changeable-project';
import { askAgain, Observations, type Question } from '../../disk/observations';
import { readList, writeNoteIfPossible } from '../../disk/state-file';
import { isSwitchedOn, type Configured } from '../../disk/switches';
import type { InstallOptions, InstallResult, PackageChanges } from '../../messages';

const RECEIPT_VERSION = 1;

/** What an install is made from. The project has to be read through `observations.host`. */
export interface Inputs {
  observations: Observations;
  /** Taken first, because loading npm's configuration changes NODE_ENV. */
  settings: string;
}

/** Undefined for an install that asks for more than the project's files do. */
export function openInputs(root: string, flags: string[], request: InstallOptions): Inputs | undefined {
  const { isClean, update, add = [], remove = [], contract, workspaces = [] } = request;
  if (isClean || update || contract || add.length + remove.length + workspaces.length > 0) {
    return undefined;
  }
  return { observations: new Observations(root), settings: digestSettings(root, flags) };
}

export function hadNothingToDo(root: string, inputs: Inputs): boolean {
  return holds(readStoredJson(disk, receiptFile(root)), inputs);
}

/** What an install would answer, if it has no links to keep and no scripts to run either. No project has to be read for it. */
export function answerFromReceipt(
  root: string,
  flags: string[],
  request: InstallOptions,
): InstallResult | undefined {
  const inputs = !request.resolvesLinks && openInputs(root, flags, request);
  if (!inputs) return undefined;
  const receipt = readStoredJson(disk, receiptFile(root));
  if (receipt.isAll !== true || !holds(receipt, inputs)) return undefined;
  return { ...noChanges({ root, npmFlags: flags }), links: [], restored: [], unlinked: [] };
}

/** What an install without a plan reports. The scripts that were held still are, which `ignore-scripts` leaves unsaid. */
export function noChanges(job: Configured): PackageChanges {
  const held = readList(job.root, HELD_SCRIPTS);
  const heldScripts = held.length > 0 && isSwitchedOn(job, 'ignore-scripts') ? [] : held;
  return { added: 0, changed: 0, removed: 0, written: [], heldScripts };
}

/** `idle` is given when the plan was empty. */
export function leaveReceipt(project: ChangeableProject, idle?: Inputs & { hasScripts: boolean }): void {
  const { root } = project;
  const proof = idle && {
    isAll: !idle.hasScripts && project.records.links.length + outsideFolders(project).length === 0,
    ...completeObservations(project, idle.observations),
    settings: idle.settings,
  };
  writeNoteIfPossible(receiptFile(root), { version: RECEIPT_VERSION, root, ...proof });
}

/** Adds what the engine reads past the project's host. */
function completeObservations(
  project: ChangeableProject,
  observations: Observations,
): { questions: Question[]; answers: string } {
  for (const { target } of localSpecifiers(project)) {
    if (target && isTarballName(target)) observations.observe(['tarball', target]);
  }
  for (const location of ownFolders(project)) {
    observations.observe(['unfinishedWrites', folderAt(project, location)]);
    observations.observe(['kind', path.join(folderAt(project, location), 'binding.gyp')]);
    observations.observe(['realPath', folderAt(project, childLocation(location, ''))]);
    observations.observe(['installed', folderAt(project, childLocation(location, ''))]);
  }
  return { questions: observations.questions, answers: observations.digest };
}

function holds({ settings, questions, answers }: JsonObject, inputs: Inputs): boolean {
  const isQuestion = (each: unknown): each is Question => asStrings(each).length === 2;
  return (
    settings === inputs.settings &&
    Array.isArray(questions) &&
    answers === askAgain(questions.filter(isQuestion))
  );
}

function receiptFile(root: string): string {
  return path.join(disk.notesFolder(root), 'install.json');
}

function digestSettings(root: string, flags: string[]): string {
  return shortDigest(
    JSON.stringify([
      version,
      flags,
      readNpmSettings(disk, root),
      [process.env.NODE_ENV, process.env.NODE_PRESERVE_SYMLINKS, process.arch, process.version],
      stampOf(findNodeCommand(disk) ?? ''),
    ]),
  );
}
