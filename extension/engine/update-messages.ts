// What passes between the engine and its callers for updates, searches and undoing.

export interface UpdateRequest {
  /** Each in one member, or else in all that declare it. Without any, every dependency. */
  packages: { name: string; location?: string }[];
  /** Only the members with these names or paths, from `cwd`. */
  workspaces?: string[];
  cwd?: string;
  /** With `current`, the packages stay where they are, and only what conflicts with them moves. */
  goal: 'wanted' | 'latest' | 'current';
  /** Also resolve one that needs review, to say what the lock would be. Only an npm project can. */
  withPreview?: boolean;
}

/** One declared dependency's way to another version. */
export interface Move {
  name: string;
  location: string;
  /** The name of the member that declares it. */
  dependent: string;
  from?: string;
  to: string;
  /** Both are the same when the range has room for the version. */
  range: { from: string; to: string };
  /** Set when nobody asked for it: the package that it has to go with. */
  goesWith?: string;
  /** Why the new version is deprecated, in its publisher's words. */
  deprecation?: string;
}

/** A file's exact texts. Undefined stands for no file. */
export interface Save {
  file: string;
  before?: string;
  after?: string;
}

export interface FoundPackage {
  name: string;
  version: string;
  description?: string;
}
