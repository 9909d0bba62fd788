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
  regex: '/engine/(?!(client|messages|link-messages|summaries|shell-word)$)',
  allowTypeImports: true,
  message: 'The engine is a bundle of its own, loaded on first use: go through engine/client or cli/run.',
};
const CALLERS = { regex: '/(views|commands|cli)/', message: 'The engine knows none of its callers.' };
const ARBORIST = { regex: '^@npmcli/arborist$', message: 'Only engine/resolve uses Arborist.' };
const MODEL = "The model's loose files are below all its folders but text.";
const outside = (regex, message) => ({ regex, message });

// In each list, a folder or file may import only from those after it.
const ENGINE_LAYERS = ['operations', 'resolve', 'place', 'links', 'store', 'npm', 'disk'];
const MODEL_LAYERS = [
  'disk',
  'changes',
  'answers',
  'links',
  'dev-tools',
  'installed',
  'loading',
  'managers',
  'project',
  'lock',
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
  return [EDITOR, LSP, NPM, EXTENSION, upward, ...(layer === 'disk' ? [] : [SYSTEM])];
}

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
  restrictImports(['server/**'], [EDITOR, NPM, EXTENSION]),
  restrictImports(
    ['server/model/*.ts'],
    [EDITOR, LSP, NPM, SYSTEM, outside('^\\.\\./|^\\./(?!text/).*/', MODEL)],
  ),
  ...MODEL_LAYERS.map((layer) => restrictImports([`server/model/${layer}/**`], modelRulesFor(layer))),
  restrictImports(
    ['server/rules/**'],
    [
      EDITOR,
      LSP,
      NPM,
      EXTENSION,
      SYSTEM,
      outside('/(lsp|disk)/', 'Rules import only the model, and are given their Host.'),
    ],
  ),
  restrictImports(['extension/**'], [NPM, ENGINE_INTERNALS]),
  restrictImports(
    ['extension/views/**'],
    [NPM, ENGINE_INTERNALS, outside('/commands/', 'Views are given what they run.')],
  ),
  restrictImports(
    ['extension/cli/**'],
    [EDITOR, NPM, ENGINE_INTERNALS, outside('/(views|commands)/', 'The CLI has no editor.')],
  ),
  restrictImports(['extension/engine/*.ts'], [EDITOR, CALLERS, ARBORIST]),
  ...ENGINE_LAYERS.map((layer) => restrictImports([`extension/engine/${layer}/**`], engineRulesFor(layer))),
  // Packing a folder or a commit needs Arborist to find what it bundles.
  restrictImports(
    ['extension/engine/npm/{packing,download}.ts'],
    engineRulesFor('npm').filter((rule) => rule !== ARBORIST),
  ),
);
