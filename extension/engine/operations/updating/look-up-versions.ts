// The half of `outdated` that asks registries. One failure hides no other answer.
import {
  queryKey,
  type VersionAnswer,
  type VersionQuery,
} from '../../../../server/model/answers/outdated-row';
import { describeFailure } from '../../failure';
import type { Job } from '../../messages';
import { Registry, type Releases } from './registry';

export async function lookUpVersions(job: Job, { queries }: { queries: VersionQuery[] }): Promise<null> {
  const registry = await Registry.open(job);
  const distinct = new Map(queries.map((query) => [queryKey(query), query]));
  await Promise.all(
    [...distinct].map(async ([key, { packageName, wanted }]) => {
      const answer = await registry
        .releasesOf(packageName)
        .then((releases) => answerFor(releases, wanted))
        .catch(asAnswer);
      job.signal.throwIfAborted();
      job.emit({ kind: 'versions', key, answer });
    }),
  );
  return null;
}

function answerFor(releases: Releases, wanted: string): VersionAnswer {
  return {
    wanted: releases.pick(wanted),
    latest: releases.pick('*'),
    versions: releases.all.map(({ version }) => version),
    deprecations: Object.fromEntries(
      releases.all.flatMap(({ version, deprecation }) => (deprecation ? [[version, deprecation]] : [])),
    ),
  };
}

function asAnswer(error: unknown): VersionAnswer {
  const { code, message } = describeFailure(error);
  return { error: message, isUnpublished: /^(E404|ETARGET|ENOVERSIONS)$/.test(code) };
}
