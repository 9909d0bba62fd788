// esbuild's options for a family: the language from tsconfig.json, and the rest from the published files.
import type { BuildOptions, TsconfigRaw } from 'esbuild';
import { asString } from '../../../../../server/model/text/json';
import type { TsConfig } from '../read/tsconfig';
import type { Conventions } from '../recipe';

export const CONSTANTS_MODULE = 'lockstep-constants';

const IS_DEVELOPMENT = 'process.env.NODE_ENV !== "production"';
/** What builds commonly replace. The first ones follow the app's NODE_ENV. */
const CONSTANTS = {
  __DEV__: IS_DEVELOPMENT,
  __PROD__: `!(${IS_DEVELOPMENT})`,
  'import.meta.env.DEV': IS_DEVELOPMENT,
  'import.meta.env.PROD': `!(${IS_DEVELOPMENT})`,
};
const DEFINITIONS = {
  __TEST__: 'false',
  'import.meta.env.MODE': 'process.env.NODE_ENV',
  'import.meta.vitest': 'undefined',
};

/** `constants` is the text of `CONSTANTS_MODULE`. */
export function optionsFor(
  { options }: TsConfig,
  { specifiers, undefinedNames, definesFields, mode }: Conventions,
  version: string | undefined,
): { options: BuildOptions; constants: string } {
  const fixed: Record<string, string> = mode
    ? { 'process.env.NODE_ENV': `"${mode}"`, 'import.meta.env.MODE': `"${mode}"` }
    : {};
  const toReplace = (all: Record<string, string>): [string, string][] =>
    Object.entries(all).filter(([name]) => !undefinedNames.some((each) => `${name}.`.startsWith(`${each}.`)));
  const constants = toReplace(CONSTANTS).map(
    ([name, value], index) =>
      `const constant${index} = /* @__PURE__ */ (() => ${value})();\nexport { constant${index} as "${name}" };`,
  );
  const jsxImportSource = specifiers
    .map((each) => /^(.*)\/jsx-(dev-)?runtime(\.js)?$/.exec(each)?.[1])
    .find(Boolean);
  const { useDefineForClassFields, target, experimentalDecorators, jsxFactory, jsxFragmentFactory } = options;
  const compilerOptions = {
    useDefineForClassFields:
      definesFields ?? useDefineForClassFields ?? !/^es(3|5|6|201\d|202[01])$/i.test(asString(target) ?? ''),
    experimentalDecorators,
    verbatimModuleSyntax: options.verbatimModuleSyntax,
    ...(!jsxImportSource && { jsxFactory, jsxFragmentFactory }),
  } as TsconfigRaw['compilerOptions'];
  return {
    constants: constants.join('\n'),
    options: {
      bundle: true,
      format: 'esm',
      platform: 'neutral',
      target: 'es2022',
      supported: { 'import-attributes': true },
      charset: 'utf8',
      // Bundling renames what has the same name in two modules.
      keepNames: true,
      // Otherwise the other mode's branches stay, and name what has been dropped.
      minifySyntax: !!mode,
      sourcemap: 'inline',
      logLevel: 'silent',
      jsx: jsxImportSource ? 'automatic' : 'transform',
      jsxImportSource,
      inject: [CONSTANTS_MODULE],
      define: Object.fromEntries(
        toReplace({ ...DEFINITIONS, ...fixed, __VERSION__: JSON.stringify(version ?? '') }),
      ),
      tsconfigRaw: { compilerOptions },
    },
  };
}
