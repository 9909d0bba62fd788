// Where a package manager's own program comes from, for a clone that needs another version than the user has.
import type { Host } from '../host';
import type { Manifest } from '../manifests/manifest';

export interface ManagerProgram {
  /** The package that holds it. */
  package: string;
  /** For a project that pins none: the versions that install from its lock and leave its files as they are. */
  versionsFor(host: Host, root: Manifest): { fitting: string; preferred?: string };
  /** Whether it refuses a project whose `engines` leave its version out. */
  obeysEngines?: boolean;
  /** A copy of the program that the project has committed, which outranks any pin. */
  findCommitted?(host: Host, root: Manifest): string | undefined;
  /** The file whose hash a `packageManager` pin has, where that is not the tarball. */
  hashedFile?: string;
  /** For a version whose `bin` only stands in for a native program: the optional dependency that has that, and its path there. */
  nativeFor?(system: System): { package: string; file: string };
  /** For a native or committed program: the other commands that scripts call, each with the first words that it gives the program. */
  aliases?: Record<string, string[]>;
}

interface System {
  os: string;
  cpu: string;
  isMusl: boolean;
}
