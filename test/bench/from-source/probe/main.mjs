// The probe: it reads a job from stdin, loads a package in one way, and writes what it sees to descriptor 3.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, describeExports, hidePathsUnder, isReference, nodes } from './describe.mjs';
import { exercise } from './exercise.mjs';
import { SCENARIOS } from './scenarios.mjs';
import { exit, fixSurroundings, reseed, settle } from './surroundings.mjs';

const job = JSON.parse(fs.readFileSync(0, 'utf8'));
const parent = pathToFileURL(path.join(job.app, 'index.js')).href;
const require = createRequire(parent);
const resolve = (specifier) => import.meta.resolve(specifier, parent);
const load =
  {
    import: async (specifier) => ({ exports: await import(resolve(specifier)) }),
    require: async (specifier) => ({ exports: require(specifier) }),
  }[job.way] ?? (async (specifier) => ({ exports: await globalThis.judgedLoaders[specifier]() }));

fixSurroundings({ isBrowser: Boolean(job.bundle) });
hidePathsUnder(job.root);
try {
  fs.writeFileSync(3, JSON.stringify(await (job.task === 'edits' ? listWithoutEdits() : observe())));
  exit(0);
} catch (error) {
  fs.writeFileSync(2, String(error));
  exit(1);
}

async function observe() {
  if (job.bundle) await import(pathToFileURL(job.bundle).href);
  const [modules, failures, facts, files] = [{}, {}, {}, {}];
  for (const specifier of job.companions) modules[specifier] = (await load(specifier)).exports;

  const knownGlobals = new Set(Reflect.ownKeys(globalThis));
  for (const specifier of job.specifiers) {
    reseed();
    try {
      modules[specifier] = (await load(specifier)).exports;
    } catch (error) {
      failures[specifier] = String(error);
    }
  }
  if (Object.keys(failures).length > 0) return { failures, facts };
  const added = Reflect.ownKeys(globalThis).filter((key) => !knownGlobals.has(key));
  facts.globals = describeExports(
    Object.fromEntries(added.map((key) => [String(key), typeof globalThis[key]])),
  );

  const exported = job.specifiers.flatMap((specifier) => exportsOf(specifier, modules[specifier]));
  for (const specifier of job.specifiers) {
    facts[`exports of ${specifier}`] = describeExports(modules[specifier]);
    if (job.bundle) continue;
    const file = job.way === 'import' ? new URL(resolve(specifier)) : require.resolve(specifier);
    const text = fs.readFileSync(file, 'utf8');
    facts[`directives of ${specifier}`] = directivesOf(text);
    files[specifier] = {
      file: decodeURI(String(file)).split(`/node_modules/${job.name}/`).at(-1),
      isForScriptTag: isForScriptTag(text),
    };
  }

  for (const [title, scenario] of Object.entries(SCENARIOS[job.name] ?? {})) {
    reseed();
    const use = (specifier) => modules[specifier];
    const outcome = await settle(Promise.resolve(use).then(scenario), 20);
    facts[`scenario "${title}"`] = describe(outcome, 6);
  }
  const exercised = withoutOtherBuilds(job.specifiers, modules);
  await exercise(
    exercised.flatMap((specifier) => exportsOf(specifier, modules[specifier])),
    modules,
    facts,
  );

  // A second copy of a package can change the first one's behaviour, so it is loaded last.
  if (job.way === 'import') exported.push(...job.specifiers.flatMap(requiredExportsOf));
  return { failures, facts, nodes, files, identities: identitiesOf(exported) };
}

/** Subpaths with the same long list of exports are builds of one source, so only the first is called. */
function withoutOtherBuilds(specifiers, modules) {
  const names = specifiers.map((specifier) => Object.keys(modules[specifier] ?? {}).sort());
  const lists = names.map(String);
  return specifiers.filter((_, index) => names[index].length <= 10 || lists.indexOf(lists[index]) === index);
}

function exportsOf(specifier, module) {
  const whole = { label: specifier, key: '', value: module };
  const keys = isReference(module) ? Object.keys(module).sort() : [];
  const named = keys.map((key) => ({ label: `${specifier}#${key}`, key, value: module[key], owner: module }));
  return typeof module === 'function' ? [whole, ...named] : named;
}

function requiredExportsOf(specifier) {
  try {
    return exportsOf(`require(${specifier})`, require(specifier));
  } catch {
    return [];
  }
}

function identitiesOf(exported) {
  const firstLabels = new Map();
  const identities = {};
  for (const { label, value } of exported) {
    if (!isReference(value) && typeof value !== 'symbol') continue;
    if (!firstLabels.has(value)) firstLabels.set(value, label);
    identities[label] = firstLabels.get(value);
  }
  return identities;
}

function directivesOf(text) {
  const prologue = text.matchAll(/\s+|;|#!.*|\/\/.*|\/\*[^]*?\*\/|(["'])(use [\w ]+)\1/gy);
  const directives = [...prologue]
    .map((match) => match[2])
    .filter((found) => found && found !== 'use strict');
  return [...new Set(directives)].sort().join(', ') || 'none';
}

function isForScriptTag(text) {
  const code = text.replace(/^(\s+|\/\/.*|\/\*[^]*?\*\/|["']use strict["'];)*/, '');
  const isModule = /\bmodule\.exports\b|\btypeof exports\b|\brequire\(|(^|[;}])\s*(export|import)\b/m.test(
    code,
  );
  return (
    code.startsWith('System.register') ||
    (!isModule && /^(var [\w$]+\s*=\s*)?[!(]*(function\b|\(.*?\)\s*=>)/.test(code))
  );
}

/** Lists the specifiers whose loading ran no edited file. */
async function listWithoutEdits() {
  const silent = [];
  for (const specifier of job.specifiers) {
    globalThis.judgedEdits = [];
    const isLoaded = await load(specifier).catch(() => false);
    if (!isLoaded || globalThis.judgedEdits.length === 0) silent.push(specifier);
  }
  return silent;
}
