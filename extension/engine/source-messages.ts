// What `planSource` and `getSource` are asked, and answer.
import type { WantedLink } from './link-messages';

export interface SourceRequest {
  /** `name`, `name@range`, a repository's address, or the page of a pull or merge request. */
  target: string;
  /** A branch, tag or commit, instead of the locked version's or the address's own. */
  ref?: string;
  /** The clone's root. A relative path starts from the project's. */
  into?: string;
  /** Only what these workspaces use counts. Each is a name or an absolute path. */
  workspaces?: string[];
}

export interface SourcePlan {
  /** In the order that they are tried, without credentials. */
  addresses: string[];
  /** The clone's root. */
  folder: string;
  /** A clone of that repository is in the folder, and would be used as it stands. */
  isThere: boolean;
  /** The package's own name. An address has none. */
  name?: string;
  /** What a new clone would have checked out, to follow "at": `the commit of lib 1.2.0`, `pull request 12`. */
  at: string;
  /** What would be linked. That is known only when the clone is there. */
  wanted?: WantedLink[];
}

export interface Source {
  /** Ready for `LinkRequest.wanted`. */
  wanted: WantedLink[];
  /** The clone's root. */
  folder: string;
  isNew: boolean;
  /** Sentences for the user, such as how the commit was found. They are not emitted as events. */
  notices: string[];
}
