// Whether packages suit the user's Node and system, by npm's own checks, and how to say it when they do not.
import { checkDevEngines, checkEngine, checkPlatform, currentEnv } from 'npm-install-checks';
import { asObject, asString, type JsonObject } from '../../../server/model/text/json';
import { EngineError, type Job } from '../messages';
import type { NpmOptions } from '../npm/configuration';

interface Unsuited {
  required: JsonObject;
  current: JsonObject;
}

/** Returns a function that says, in a sentence, why a package's `engines` are not met. Most packages repeat a few ranges. */
export function engineChecker(
  npm: NpmOptions,
  isForced: boolean,
): (id: string, record: JsonObject) => string | undefined {
  const verdicts = new Map<string, string | undefined>();
  const check = (engines: JsonObject): string | undefined => {
    const parts = [
      ['node', 'Node', npm.nodeVersion],
      ['npm', 'npm', npm.npmVersion],
    ] as const;
    const unmet = parts.filter(([key]) =>
      faultOf(() =>
        checkEngine({ engines: { [key]: engines[key] } }, npm.npmVersion, npm.nodeVersion, isForced),
      ),
    );
    return (
      unmet
        .map(
          ([key, name, version]) => `needs ${name} ${String(engines[key])}, and this is ${name} ${version}`,
        )
        .join('; it ') || undefined
    );
  };
  return (id, record) => {
    if (!record.engines) return undefined;
    const engines = asObject(record.engines);
    const key = `${String(engines.node)} ${String(engines.npm)}`;
    if (!verdicts.has(key)) verdicts.set(key, check(engines));
    return verdicts.get(key) && `${id} ${verdicts.get(key)}.`;
  };
}

/** Why a package is not for this system. npm's `os`, `cpu` and `libc` settings count only for optional packages. */
export function platformFault(
  npm: NpmOptions,
  id: string,
  record: JsonObject,
  isOptional: boolean,
): string | undefined {
  if (!record.os && !record.cpu && !record.libc) return undefined;
  const { os, cpu, libc } = isOptional ? npm : ({} as JsonObject);
  const fault = faultOf(() =>
    checkPlatform(record, false, { os: os || npm.platform.os, cpu: cpu || npm.platform.cpu, libc }),
  );
  if (!fault) return undefined;
  const keys = Object.keys(fault.required).filter((key) => fault.required[key]);
  const describe = (values: JsonObject): string =>
    keys.map((key) => `${key} ${[values[key] ?? 'unknown'].flat().map(asString).join(' or ')}`).join(', ');
  return `${id} is made for ${describe(fault.required)}, and this system has ${describe(fault.current)}.`;
}

/** Stops where the manifest's `devEngines` say so, unless npm's `force` is set. */
export function requireDevEngines(job: Job, manifest: JsonObject, npm: NpmOptions): void {
  if (manifest.devEngines === undefined) return;
  const { nodeVersion, npmVersion, platform } = npm;
  const current = currentEnv.devEngines({ ...platform, nodeVersion, npmVersion });
  for (const { engine, required, current: found, isError, isWarn } of checkDevEngines(
    manifest.devEngines,
    current,
  )) {
    const describe = (value: unknown): string =>
      [value]
        .flat()
        .map((each) => [asObject(each).name, asObject(each).version].filter(Boolean).join(' '))
        .join(' or ');
    const message = `The devEngines in package.json ask for the ${engine} ${describe(required)}, and this is ${describe(found)}.`;
    if (isError && !npm.force) {
      throw new EngineError({
        code: 'EBADDEVENGINES',
        message: `${message} Switch to that, or add --force.`,
      });
    }
    if (isError || isWarn) job.emit({ kind: 'warning', message });
  }
}

function faultOf(check: () => void): Unsuited | undefined {
  try {
    return void check();
  } catch (error) {
    if (error instanceof Error && 'required' in error) return error as unknown as Unsuited;
    throw error;
  }
}
