import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const EDITOR = { regex: '^vscode($|-languageclient)', message: 'Only the editor layer knows VS Code.' };
const LSP = { regex: '^vscode-', message: 'Only server/lsp knows the protocol.' };
const NPM = { regex: '^(@npmcli/|pacote)', message: "Only the engine uses npm's installing libraries." };
const EXTENSION = { regex: '/extension/', message: 'The server never imports from the extension.' };
const SYSTEM = {
  regex: '^(node:)?(fs|os|path|child_process|https?|net)(/|$)',
  allowTypeImports: true,
  message: 'Files and paths come through the Host.',
};
const ENGINE_INTERNALS = {
  regex: '/engine/(?!(client|messages|link-messages|source-messages|summaries|shell-word)$)',
  allowTypeImports: true,
  message: 'The engine is a bundle of its own, loaded on first use: go through engine/client or cli/run.',
};
const CALLERS = { regex: '/(views|commands|cli)/', message: 'The engine knows none of its callers.' };
const ARBORIST = { regex: '^@npmcli/arborist$', message: 'Only engine/resolve uses Arborist.' };
const NPMS_OWN = {
  regex: '/managers/npm/',
  message: "Outside npm's own code, get the lock from lockOf, and ask the locked graph or a trait.",
};
const MODEL = "The model's loose files are below all its folders but text.";
const outside = (regex, message) => ({ regex, message });

// In each list, a folder or file may import only from those after it.
const ENGINE_LAYERS = ['operations', 'resolve', 'place', 'links', 'source', 'store', 'npm', 'disk'];
const MODEL_LAYERS = [
  'disk',
  'changes',
  'answers',
  'links',
  'source',
  'vendor',
  'dev-tools',
  'installed',
  'loading',
  'managers',
  'project',
  'lock',
  'git',
  'settings',
  'manifests',
  'reach',
  'package',
  'text',
];

function upwardsFrom(layer, layers, callers = []) {
  const above = [...callers, ...layers.slice(0, layers.indexOf(layer))];
  return outside(`^(\\.\\./)+(${above.join('|')})(/|$)`, `Imports point down: ${layers.join(', ')}.`);
}

function engineRulesFor(layer) {
  const upward = upwardsFrom(layer, ENGINE_LAYERS, ['main', 'perform', 'client']);
  return [EDITOR, CALLERS, upward, ...(layer === 'resolve' ? [] : [ARBORIST])];
}

function modelRulesFor(layer) {
  const upward = upwardsFrom(layer, MODEL_LAYERS, ['rules', 'lsp']);
  return [EDITOR, LSP, NPM, NPMS_OWN, EXTENSION, upward, ...(layer === 'disk' ? [] : [SYSTEM])];
}

const RULES_IMPORTS = [
  EDITOR,
  LSP,
  NPM,
  NPMS_OWN,
  EXTENSION,
  SYSTEM,
  outside('/(lsp|disk)/', 'Rules import only the model, and are given their Host.'),
];
const but = (allowed, rules) => rules.filter((rule) => rule !== allowed);

// npm's own code, and the file that finds which manager a project has.
const MAY_ASK_FOR_NPM = [
  'server/model/managers/npm/**',
  'server/rules/**/npm/**',
  'extension/engine/**',
  'server/model/loading/find-manager.ts',
];
const IS_IT_NPM = {
  selector:
    "BinaryExpression[operator=/^[!=]==$/][right.value='npm']:matches([left.name=/^(command|manager)$/], [left.property.name=/^(command|manager)$/])",
  message: 'Ask a trait of the manager or the lock (model/project/manager-traits.ts), not whether it is npm.',
};
const SECOND_DOOR = {
  selector:
    ":matches(MemberExpression[property.name='readLock'], ObjectPattern > Property[key.name='readLock'])",
  message: 'Get the lock from lockOf.',
};
// The rule for imports does not see `import()`. These two files are what spares the CLI loading the engine.
const LATE_ENGINE_INTERNALS = {
  selector:
    'ImportExpression[source.value=/\\u002Fengine\\u002F(?!(client|operations\\u002Finstalling\\u002Freceipt|npm\\u002Fsetting-names)$)/]',
  message: ENGINE_INTERNALS.message,
};
const restrictSyntax = (files, selectors) => ({
  files,
  rules: { 'no-restricted-syntax': ['error', LATE_ENGINE_INTERNALS, ...selectors] },
});

const restrictImports = (files, patterns, ignores = []) => ({
  files,
  ignores,
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
});

export default defineConfig(
  { ignores: ['dist/', '.vscode-test/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { curly: ['error', 'multi-line'] } },
  { files: ['test/example/**/*.js', '**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['extension/**/*.ts', 'server/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },

  // The import rules of docs/contributing/architecture.md. For each file, the last entry that matches counts.
  restrictImports(['server/**'], [EDITOR, NPM, NPMS_OWN, EXTENSION]),
  restrictImports(
    ['server/model/*.ts'],
    [EDITOR, LSP, NPM, SYSTEM, outside('^\\.\\./|^\\./(?!text/).*/', MODEL)],
  ),
  ...MODEL_LAYERS.map((layer) => restrictImports([`server/model/${layer}/**`], modelRulesFor(layer))),
  restrictImports(
    ['server/model/managers/**'],
    [...modelRulesFor('managers'), { ...NPMS_OWN, regex: '^\\.+/npm/' }],
  ),
  restrictImports(['server/model/loading/find-manager.ts'], but(NPMS_OWN, modelRulesFor('loading'))),
  restrictImports(['server/rules/**'], RULES_IMPORTS),
  restrictImports(['server/rules/**/npm/**'], but(NPMS_OWN, RULES_IMPORTS)),
  restrictImports(['extension/**'], [NPM, NPMS_OWN, ENGINE_INTERNALS]),
  restrictImports(
    ['extension/views/**'],
    [NPM, NPMS_OWN, ENGINE_INTERNALS, outside('/commands/', 'Views are given what they run.')],
  ),
  restrictImports(
    ['extension/cli/**'],
    [EDITOR, NPM, NPMS_OWN, ENGINE_INTERNALS, outside('/(views|commands)/', 'The CLI has no editor.')],
  ),
  restrictImports(['extension/engine/*.ts'], [EDITOR, CALLERS, ARBORIST]),
  ...ENGINE_LAYERS.map((layer) => restrictImports([`extension/engine/${layer}/**`], engineRulesFor(layer))),
  // Packing a folder or a commit needs Arborist to find what it bundles.
  restrictImports(['extension/engine/npm/{packing,download}.ts'], but(ARBORIST, engineRulesFor('npm'))),

  restrictSyntax(['server/**', 'extension/**'], [IS_IT_NPM, SECOND_DOOR]),
  restrictSyntax(MAY_ASK_FOR_NPM, [SECOND_DOOR]),
  // These read npm's flags in what the user types.
  restrictSyntax(['extension/commands/packages/{add,typed-packages}.ts'], [SECOND_DOOR]),
  restrictSyntax(['server/model/project/locked-tree.ts'], [IS_IT_NPM]),
);
