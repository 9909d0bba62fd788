// How a package is made from its source. It is worked out once, at the release commit, and applied after each save.
// A source's path starts at the clone's root, and a published file's at the package's.
import type { JsonObject } from '../../../../server/model/text/json';
import type { CommonJsShape } from './read/common-js';

export interface SourceRecipe {
  /** The package's folder within the clone, and those of the other packages there, by name. */
  base: string;
  members: Record<string, string>;
  /** The published package.json. */
  manifest: JsonObject;
  /** The published files that stay as they are, such as types and assets. */
  kept: string[];
  /** The files that are published as they are written, and so are copied from the clone. */
  carried: string[];
  /** By published path, the source of each asset that the build only copies. */
  copied: Record<string, string>;
  /** The carried files that an importer can load, with their exports. Their imports are followed. */
  carriedEntries: Record<string, string[]>;
  families: Family[];
  /** ES modules that list the names of a CommonJS entry, and so need any name that is added to it. */
  wrappers: { file: string; target: string }[];
  /** By specifier, the names that the published code imports from other packages. A file that it tries and lacks is there by its path, from `/`. */
  imported: Record<string, string[]>;
  /** The fields of the clone's package.json that decide what loads, as they were at the release. */
  loading: JsonObject;
  /** The digests at the release of the sources whose edits a user would expect to see. */
  watched: Record<string, string>;
  /** What `buildNamesIn` finds at the release, where it is known to do no harm. */
  buildNames: string[];
}

/** Entries that share files as published, and so share their state. They are compiled together. */
export interface Family {
  format: 'esm' | 'cjs';
  /** For CommonJS: the published files say `use strict`. */
  isStrict: boolean;
  /** For CommonJS: a default import is all of `module.exports`, even where that has `__esModule`. */
  importsAsNode: boolean;
  entries: CompiledEntry[];
  conventions: Conventions;
}

export interface CompiledEntry {
  file: string;
  source: string;
  directives: string[];
  /** At the release. */
  exports: string[];
  shape?: CommonJsShape;
}

/** What the published files show of their build. */
export interface Conventions {
  /** Those that the source's `imports` and `browser` fields ask about. */
  conditions: string[];
  /** A module `x` gives way to `x-browser` or `x.browser`, where `browser` is among these. */
  variants: string[];
  /** How they import other packages. */
  specifiers: string[];
  /** The sources of the package's own subpaths. One that is among the `specifiers` is imported by that name. */
  subpaths: Record<string, string>;
  /** They leave these to the app, such as `__DEV__` and `import.meta.env`. */
  undefinedNames: string[];
  /** Set where they have NODE_ENV built in. */
  mode?: Mode;
  /** A module with a directive such as `use client` gets a file of its own. */
  keepsDirectives: boolean;
  /** Undefined where tsconfig.json decides. */
  definesFields?: boolean;
}

export type Mode = 'development' | 'production';

export function loadingFields({ exports, main, module, bin, dependencies }: JsonObject): JsonObject {
  return JSON.parse(JSON.stringify({ exports, main, module, bin, dependencies })) as JsonObject;
}
