import type { TextEdit } from '../model/json-edit';
import type { Place } from '../model/json-position';
import type { Project } from '../model/project';

export type Severity = 'error' | 'warning' | 'information' | 'hint';

export interface Rule {
  /** Public: people name it in scripts and settings. */
  code: string;
  severity: Severity;
  check(project: Project): Iterable<Report>;
}

export interface Report {
  place: Place;
  /** What is wrong, and what will happen. */
  message: string;
  /** When it differs from the rule's. */
  severity?: Severity;
  /** The location in the lock that this is about, so that both files do not report the same cause. */
  entry?: string;
  related?: { place: Place; message: string };
  /** Whether any JSON editor would point this out by itself. */
  isParseError?: boolean;
  /** A warning that an install cannot get past here. Errors never can. */
  blocksInstall?: boolean;
  /** The best first. Lazy, because some fixes search the disk. */
  fixes?: () => Fix[];
}

export interface Finding extends Report {
  code: string;
  severity: Severity;
}

export type Fix = { title: string } & (
  | { kind: 'edit'; edit: TextEdit }
  | { kind: 'update-lock' }
  /** The user picks a folder, and its path from `from` replaces the value at `place`. */
  | { kind: 'choose-folder'; place: Place; from: string }
);

export const UPDATE_LOCK: Fix = { kind: 'update-lock', title: 'Update the lock' };
