import type { PackageTree } from '../model/package';
import type { Project } from '../model/project/project';
import type { TextEdit } from '../model/text/json-edit';
import type { Place } from '../model/text/position';

export const SEVERITIES = ['error', 'warning', 'information', 'hint'] as const;
export type Severity = (typeof SEVERITIES)[number];

export interface Rule {
  /** Public: people name it in scripts and settings. */
  code: string;
  severity: Severity;
  /** Markdown for docs/findings.md: when it appears, and what its fixes do. */
  explanation: string;
  /** While one of these has a finding, this rule would only report the consequences. */
  waitsFor?: Rule[];
  /** Its findings have a cause of their own, even where another finding is at the same place. */
  sharesPlace?: boolean;
  /** `installed` is given only when node_modules is to be checked. */
  check(project: Project, installed?: PackageTree): Iterable<Report>;
}

export interface Report {
  /** In place of the rule's own. */
  sharesPlace?: boolean;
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
  /** An install would fail on it, or write nonsense. */
  blocksInstall?: boolean;
  /** An install can succeed and leave it: a registry may lack an optional package, and npm lets peers conflict. */
  mayOutlastInstall?: boolean;
  /** The best first. Lazy, because some fixes search the disk. */
  fixes?: () => Fix[];
}

export interface Finding extends Report {
  code: string;
  severity: Severity;
}

export type Fix = { title: string } &
  /** A safe edit leaves no choice to make, so `--fix` and fix-all apply it unasked. */
  (
    | { kind: 'edit'; edits: TextEdit[]; isSafe?: boolean }
    | { kind: 'create-file'; path: string; text: string }
    | { kind: 'delete-file'; path: string }
    /** With `forLock`, node_modules is filled only if it is in use already. */
    | { kind: 'install'; forLock: boolean }
    /** Installs what a linked or local folder lacks, in that folder. */
    | { kind: 'install-there'; folder: string }
    /** Moves the direct dependencies that conflict with this one. */
    | { kind: 'update-around'; name: string }
    | { kind: 'restore-links' }
    | { kind: 'build-link'; key: string }
    | { kind: 'unlink' | 'sync-link'; key: string }
    /** The user picks a folder, and its path from `from` replaces the value at `place`. */
    | { kind: 'choose-folder'; place: Place; from: string }
    /** Depend on the published package, and link the folder. */
    | { kind: 'make-link'; name: string; folder: string; workspace?: string }
  );

export const UPDATE_LOCK: Fix = { kind: 'install', forLock: true, title: 'Update the lockfile' };
export const INSTALL: Fix = { kind: 'install', forLock: false, title: 'Install' };
