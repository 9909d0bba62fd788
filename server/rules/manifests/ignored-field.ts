import { isDeepStrictEqual } from 'node:util';
import type { Manifest } from '../../model/manifests/manifest';
import { isPackageName } from '../../model/manifests/specifier';
import type { Project } from '../../model/project/project';
import { valueAt } from '../../model/settings/settings-files';
import { applyEdits, removeProperty, setValue } from '../../model/text/json-edit';
import type { JsonPath } from '../../model/text/position';
import type { Fix, Rule } from '../rule';

/** What the package managers call their overrides. */
const FIELDS: JsonPath[] = [['overrides'], ['resolutions'], ['pnpm', 'overrides']];

export const ignoredField: Rule = {
  code: 'ignored-field',
  severity: 'information',
  explanation:
    "Overrides are written where the project's package manager does not read them: in a workspace's package.json, or under another manager's name for them, such as `resolutions` in an npm project. A copy of overrides that do apply is no finding. The fix moves them, where every manager spells them alike.",
  *check(project) {
    const { command, overridesFile } = project.manager;
    const { overridesFields = project.manager.overridesFields } = project.managerSettings;
    const [root] = project.members;
    const { overrides } = project.managerSettings;
    const applied = overrides ? [...overrides.keys()] : root.manifest.value.overrides;
    for (const { manifest, location } of root.manifest.problem || project.managerSettings.source?.problem
      ? []
      : project.members) {
      for (const path of FIELDS) {
        const entries = Object.entries(valueAt(manifest, path));
        if (entries.length === 0) continue;
        const isOwnName = overridesFields.some((field) => isDeepStrictEqual(field, path));
        if (isOwnName && location === '') continue;
        if (entries.every(([key]) => isCovered(key, applied))) continue;
        const [home = []] = overridesFields;
        const cause = isOwnName
          ? `${command} reads ${path.join('.')} only in the root's package.json`
          : `${command} does not read ${path.join('.')}`;
        const place = overridesFile
          ? `overrides, in ${overridesFile}`
          : `${home.join('.')}${location ? ', in the root' : ''}`;
        const advice = isOwnName ? '' : ` Its name for this is ${place}.`;
        yield {
          place: { file: manifest.file, path, part: 'key' },
          message: `${cause}, so these have no effect.${advice}`,
          fixes: () => (overridesFile ? [] : moveFixes(project, manifest, path, home)),
        };
      }
    }
  },
};

/** The managers spell a nested override differently, so only the package that it ends in is compared. */
function isCovered(key: string, applied: unknown = {}): boolean {
  const name = /((?:@[^/@>]+\/)?[^/@>]+)(@[^/]*)?$/.exec(key)?.[1] ?? key;
  return JSON.stringify(applied).includes(name);
}

function moveFixes({ members: [root] }: Project, manifest: Manifest, path: JsonPath, home: JsonPath): Fix[] {
  const [moved, present] = [valueAt(manifest, path), valueAt(root.manifest, home)];
  const isInRoot = manifest === root.manifest;
  const canMove = ([key, value]: [string, unknown]): boolean =>
    (isDeepStrictEqual(path, home) || (isPackageName(key) && typeof value === 'string')) &&
    (isInRoot || !/"(file:|link:|\.|\$)/.test(JSON.stringify(value))) &&
    isDeepStrictEqual(present[key] ?? value, value);
  if (!Object.entries(moved).every(canMove)) return [];
  const title = `Move them to ${home.join('.')}${isInRoot ? '' : " in the root's package.json"}`;
  const { file } = root.manifest;
  const addition = setValue(file, home, { ...present, ...moved });
  if (!isInRoot) return [{ kind: 'edit', title, edits: [addition, removeProperty(manifest.file, path)] }];
  // In one file, the two edits may be about the same comma.
  const added = { ...file, text: applyEdits(file, [addition]) };
  const newText = applyEdits(added, [removeProperty(added, path)]);
  return [{ kind: 'edit', title, edits: [{ file, offset: 0, length: file.text.length, newText }] }];
}
