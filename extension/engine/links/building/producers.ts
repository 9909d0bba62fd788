// The code behind each producer. The workshop runs either, and takes the good build from the link's stage.
import { disk } from '../../../../server/model/disk/disk';
import type { Host } from '../../../../server/model/host';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import type { Producer } from '../../../../server/model/installed/producers';
import type { Source } from '../../../../server/model/links/builds/facts';
import type { Lease } from '../../disk/lease';
import type { Build, Built, Preparation } from '../../link-messages';
import type { Job } from '../../messages';
import { planCompiling } from '../from-source/plan';
import { planScripts } from '../recipes/plan-scripts';
import { runScripts } from '../recipes/run-scripts';

interface Production {
  plan(job: Job, links: LinkRecord[], host: Host): Preparation;
  /** `source` is what the build's fingerprint was taken of. */
  run(job: Job, build: Build, lease: Lease, source: Source | undefined): Promise<Built>;
}

const PRODUCTIONS: Record<Producer, Production> = {
  scripts: { plan: planScripts, run: runScripts },
  source: {
    plan: planCompiling,
    run: async (job, build, _, source) =>
      (await import('../from-source/produce')).produce(job, build, source),
  },
};

/** A link without a producer is planned as `--build` would make it. `host` may have corrections that are not stored yet. */
export function planBuilds(job: Job, links: LinkRecord[], host: Host = disk): Preparation {
  const plans = Object.entries(PRODUCTIONS).map(([name, production]) =>
    production.plan(
      job,
      links.filter(({ producer = 'scripts' }) => producer === name),
      host,
    ),
  );
  return {
    packages: plans.flatMap(({ packages }) => packages),
    installs: plans.flatMap(({ installs }) => installs),
    builds: plans.flatMap(({ builds }) => builds),
  };
}

export function runBuild(job: Job, build: Build, lease: Lease, source: Source | undefined): Promise<Built> {
  return PRODUCTIONS[build.producer].run(job, build, lease, source);
}
