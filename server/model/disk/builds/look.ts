// Gathers the facts about a linked package from the disk. What was read before is read again only where it has changed.
import { relativePath } from '../../host';
import { originOf } from '../../installed/producers';
import { SYNCED_MARKER } from '../../installed/stored-paths';
import { findBuildTask } from '../../links/recipes/build-scripts';
import type { Facts, Snapshot, Source } from '../../links/builds/facts';
import { publishedText, readOutput } from '../../links/output';
import { findProjectRoot } from '../../loading/discovery';
import { MANIFEST_NAME, readManifest } from '../../manifests/manifest';
import { declaredFiles, findEntry, isCommonJs } from '../../manifests/package-entry';
import { binsOf } from '../bins';
import { disk } from '../disk';
import { isLeased } from '../leases';
import { buildPath, readLastSource, readNote, readRequest } from './notes';
import { listPublishableFiles } from './publishable-files';
import { digestAll, haveSameContents, scanFiles } from './scan';
import { readSource, rereadSource } from './source';

const STYLE_SHEET = /\.(s?css|less)$/;
const FONT_OR_IMAGE = /\.(woff2?|[ot]tf|png|jpe?g|gif|webp|avif|svg)$/;
const TEST_FILE = /(^|\/)__(tests|mocks)__\/|\.(test|spec)\.[cm]?[jt]sx?$/;

const sources = new Map<string, Source>();
const outputs = new Map<string, Snapshot>();

interface LookOptions {
  /** The link's record asks Lockstep to build it. */
  hasConsent: boolean;
  /** The output is read only if the link's state depends on it. */
  isForState?: boolean;
  /** Nothing but built files has changed since the last look. */
  keepsSource?: boolean;
  /** No source file has come or gone since the last look, so git need not be asked. */
  keepsListing?: boolean;
  /** The source is read although no state depends on it. */
  withSource?: boolean;
}

/** `folder` is a link's stage. */
export async function lookAt(
  folder: string,
  { hasConsent, isForState, keepsSource, keepsListing, withSource }: LookOptions,
): Promise<Facts> {
  const note = readNote(folder);
  const origin = originOf(disk, folder);
  const [manifest, isStaged] = [readManifest(disk, origin), origin !== folder];
  const hasBuilt = isStaged || note.buildMs !== undefined;
  const hasBuildScript =
    isStaged || !manifest || manifest.problem ? hasBuilt : !!findBuildTask(disk, manifest, hasBuilt);
  const isBuiltHere = hasConsent && hasBuildScript;
  const hasBuilder = isLeased(buildPath(folder, 'builder'));
  const isJudgedBySource = isBuiltHere || hasBuilder;

  let source: Source | undefined;
  if (manifest && (isJudgedBySource || note.run || withSource)) {
    const last = sources.get(folder);
    if (last && (keepsSource || keepsListing)) source = keepsSource ? last : rereadSource(last);
    else source = readSource(origin, note.apps, last ?? readLastSource(folder));
    sources.set(folder, source);
  }
  return {
    note,
    source,
    output: isForState && isJudgedBySource ? undefined : await takeSnapshot(folder),
    hasBuildScript,
    isStaged,
    isBuiltHere,
    hasBuilder,
    request: readRequest(folder),
    isCloneBusy: isLeased(buildPath(findProjectRoot(disk, folder), 'running')),
  };
}

/** Undefined while the folder's package.json cannot be read. */
export async function takeSnapshot(folder: string): Promise<Snapshot | undefined> {
  const output = readOutput(disk, folder);
  if (!output) return undefined;
  const listed = await listPublishableFiles(output);
  for (const own of [MANIFEST_NAME, SYNCED_MARKER]) listed.delete(own);
  const last = [outputs.get(folder) ?? readNote(folder).good].find((each) => each?.folder === output.folder);
  const files = scanFiles(output.folder, listed, last?.files);
  const manifest = publishedText(disk, output);

  const { declared, file } = findEntry(disk, output);
  const entry = file && relativePath(disk.platform, output.folder, file);
  const has = (each: string): boolean => files.has(each) || each === MANIFEST_NAME;
  const names = [...files.keys()];
  const hasAny = (pattern: RegExp): boolean => names.some((name) => pattern.test(name));
  const snapshot: Snapshot = {
    id:
      last?.manifest === manifest && haveSameContents(files, last.files)
        ? last.id
        : digestAll(files, manifest),
    folder: output.folder,
    manifest,
    files,
    lacks: entry
      ? has(entry)
        ? undefined
        : `leaves ${entry} out of what it publishes`
      : declared && `has no ${declared.replace(/^\.\//, '')} yet`,
    absent: [...declaredFiles(output), ...binsOf(output).values()].filter((each) => !has(each)),
    isStandIn: output.isStandIn,
    traits: {
      isCommonJs: isCommonJs(disk, output),
      hasStyleAssets: hasAny(STYLE_SHEET) && hasAny(FONT_OR_IMAGE),
      hasTests: hasAny(TEST_FILE),
    },
  };
  outputs.set(folder, snapshot);
  return snapshot;
}
