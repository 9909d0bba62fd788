// The half of `outdated` that asks registries. One failure hides no other answer.
import { isReleaseAgeExcluded } from '@npmcli/arborist/lib/release-age-exclude.js';
import pickManifest from 'npm-pick-manifest';
import pacote, { type Packument } from 'pacote';
import { queryKey, type VersionAnswer, type VersionQuery } from '../../../server/model/answers/outdated-row';
import { disk } from '../../../server/model/disk/disk';
import { findPackageManager } from '../../../server/model/loading/find-manager';
import { readManifest } from '../../../server/model/manifests/manifest';
import { settingsInFlags } from '../../../server/model/settings/npm-settings';
import { asObject, asString } from '../../../server/model/text/json';
import { describeFailure } from '../failure';
import type { Job } from '../messages';
import { loadNpmOptions, type NpmOptions } from '../npm/configuration';

export async function lookUpVersions(job: Job, { queries }: { queries: VersionQuery[] }): Promise<null> {
  const npm = withManagersRegistries(job, await loadNpmOptions(job));
  const packuments = new Map<string, Promise<Packument>>();
  const distinct = new Map(queries.map((query) => [queryKey(query), query]));

  await Promise.all(
    [...distinct].map(async ([key, { packageName, wanted }]) => {
      const request =
        packuments.get(packageName) ?? pacote.packument(packageName, { ...npm, preferOnline: true });
      packuments.set(packageName, request);
      const answer = await request.then((found) => pickVersions(found, wanted, npm)).catch(asAnswer);
      job.signal.throwIfAborted();
      job.emit({ kind: 'versions', key, answer });
    }),
  );
  return null;
}

/** yarn and bun have files of their own for these, which outrank .npmrc but not a flag. */
function withManagersRegistries({ root, npmFlags }: Job, npm: NpmOptions): NpmOptions {
  const manifest = readManifest(disk, root);
  const registries = (manifest && findPackageManager(disk, manifest).readRegistries?.(disk, manifest)) ?? [];
  const options = { ...npm };
  for (const { scope, url, token } of registries) {
    const setting = scope ? `${scope}:registry` : 'registry';
    if (!url || !URL.canParse(url) || setting in settingsInFlags(npmFlags)) continue;
    options[setting] = url;
    if (token) options[`${url.replace(/^https?:/, '').replace(/\/?$/, '/')}:_authToken`] = token;
  }
  return options;
}

function pickVersions(found: Packument, wanted: string, npm: NpmOptions): VersionAnswer {
  const options = isReleaseAgeExcluded(found.name, npm.minReleaseAgeExclude) ? { ...npm, before: null } : npm;
  return {
    wanted: pickManifest(found, wanted, options).version,
    latest: pickManifest(found, '*', options).version,
    deprecations: Object.fromEntries(
      Object.entries(found.versions ?? {}).flatMap(([version, manifest]) => {
        const reason = asString(asObject(manifest).deprecated);
        return reason ? [[version, reason]] : [];
      }),
    ),
  };
}

function asAnswer(error: unknown): VersionAnswer {
  const { code, message } = describeFailure(error);
  return { error: message, isUnpublished: /^(E404|ETARGET|ENOVERSIONS)$/.test(code) };
}
