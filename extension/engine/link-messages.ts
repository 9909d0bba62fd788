// What `link` is asked, decides and answers.
import type { LinkRecord } from '../../server/model/installed/link-records';
import type { Corrections, RecipeStep } from '../../server/model/links/recipes/corrections';
import type { Producer } from '../../server/model/installed/producers';
import type { CommandFailure } from '../../server/model/links/builds/facts';
import type { Standing } from '../../server/model/links/builds/standing';

export interface LinkRequest {
  /** None means the project's present links, or those of them that have one of the `keys`. */
  wanted: WantedLink[];
  keys?: string[];
  /** The folders to link in a monorepo, instead of the members that the project uses. */
  members?: string[];
  isSynced?: boolean;
  /** Install and build the packages, now and whenever a watcher may. This is the consent to run their code. */
  builds?: boolean;
  /** What builds them. By default a present link's own producer, or else the clone's scripts. */
  producer?: Producer;
  /** The folders that a package from source needs linked beside it. */
  siblings?: string[];
  /** Commands in place of our guesses, to be remembered. They go with `builds`. */
  correction?: Correction;
  /** A watcher follows, so a build that fails is not the end of a link that is in place. */
  watches?: boolean;
  /** Replace only the versions that these workspaces use. Each is a name or an absolute path. */
  workspaces?: string[];
  /** The front will ask every question, and not only the urgent ones. */
  asksAll?: boolean;
}

export interface Correction extends Corrections {
  /** Where they run. By default each folder that was named, or that of the one present link. */
  folder?: string;
  /** Drop those that were given for these folders and their clones before. */
  forgets?: boolean;
}

/** One step of a recipe, as it is now. */
export interface RecipeLine {
  step: RecipeStep;
  /** Where it runs, and that as the project spells it. */
  folder: string;
  path: string;
  /** Empty when nothing runs. */
  line: string;
  isCorrected: boolean;
  /** For each script in that folder: the line that runs it, and what package.json has for it. */
  scripts: { line: string; text: string }[];
}

export interface WantedLink {
  folder: string;
  /** `range`, `name` or `name@range`. */
  selector?: string;
  /** The monorepo that the user named, where a `correction` then belongs. */
  within?: string;
}

export interface LinkPlan extends Preparation {
  links: (LinkRecord & { output: string; isBuilt: boolean; shared: string[]; nested: string[] })[];
  notices: string[];
  /** The package managers that the clones want in certain versions, as in `pnpm 9.6.0`. */
  managers: string[];
  /** What the request leaves open. The rest of the plan is what happens without an answer. */
  question?: LinkQuestion;
}

export interface LinkQuestion {
  prompt: string;
  /** Without an answer, the link could not be loaded. */
  isUrgent?: boolean;
  /** Several choices may be taken, and their `members` add up. */
  isMultiple?: boolean;
  /** The recommended one first. */
  choices: {
    label: string;
    description?: string;
    detail?: string;
    picked?: boolean;
    answer: Partial<LinkRequest>;
  }[];
}

export interface Preparation {
  /** The folders of the linked packages, and of the local ones that they need. */
  packages: string[];
  installs: Install[];
  /** What a package needs comes before it. */
  builds: Build[];
}

export interface CloneCommand {
  /** Where it runs, and the root of that project. */
  folder: string;
  clone: string;
  /** The clone's package manager and its arguments, or the user's line for the shell. */
  run: string[] | string;
}

export interface Install extends CloneCommand {
  lacks: string[];
  /** It leaves out the workspaces that are not needed. */
  isPartial?: boolean;
  /** What to try if it fails. */
  withoutScripts?: string[];
}

export interface Build extends CloneCommand {
  producer: Producer;
  name: string;
  /** What is known to make the files that it leaves out. */
  completing: CloneCommand[];
  /** Without one, the build runs again when the source changes. */
  watch?: CloneCommand;
  /** The links whose packages it makes. */
  links: LinkRecord[];
  /** The folders of the packages that it makes. There are several when a monorepo's root builds its members. */
  makes: string[];
  /** The folders of the packages that it waits for. */
  after: string[];
  /** Only other builds need it, so its failure is theirs to report. */
  isTool: boolean;
  /** The names of the links that are made with it, which the project may not have yet. */
  beside?: string[];
}

export interface Built {
  failure?: CommandFailure;
  /** The commands that made it. */
  ran: Build['run'][];
  /** Sentences about what it lacks, although it is good. */
  warnings?: string[];
}

/** As read back from the disk. */
export type Linked = (LinkRecord & Standing)[];
