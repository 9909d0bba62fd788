// What `link` is asked, decides and answers.
import type { LinkRecord } from '../../server/model/installed/link-records';

export interface LinkRequest {
  /** None means the project's present links, or those of them that have one of the `keys`. */
  wanted: WantedLink[];
  keys?: string[];
  isSynced?: boolean;
  /** Install and build the packages first. This runs their code. */
  builds?: boolean;
  /** Replace only the versions that these workspaces use. Each is a name or an absolute path. */
  workspaces?: string[];
}

export interface WantedLink {
  folder: string;
  /** `range`, `name` or `name@range`. */
  selector?: string;
}

export interface LinkPlan extends Preparation {
  links: (LinkRecord & { output: string; isBuilt: boolean; shared: string[]; nested: string[] })[];
  notices: string[];
}

export interface Preparation {
  installs: { folder: string; command: string; words: string[] }[];
  /** What a package needs comes before it. */
  builds: Build[];
}

export interface Build {
  name: string;
  /** Where its scripts run. */
  folder: string;
  manager: string;
  script: string;
  /** Without one, `script` runs again when the source changes. */
  watchScript?: string;
  /** The folders of the packages that it makes. There are several when a monorepo's root builds its members. */
  makes: string[];
  /** The folders of the links that need it. */
  neededBy: string[];
}

export interface FinishedBuild extends Build {
  /** When it started and ended. */
  ran: [number, number];
}

export interface Linked {
  /** `fault` says why one cannot be loaded. */
  links: (LinkRecord & { fault?: string })[];
  builds: FinishedBuild[];
}
