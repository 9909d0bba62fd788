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
const MODEL = 'The model imports nothing else of ours, and is given its Host.';
const outside = (regex, message) => ({ regex, message });

/** Each may import only from those after it. */
const ENGINE_LAYERS = ['operations', 'resolve', 'place', 'links', 'store', 'npm', 'disk'];
function engineRulesFor(layer) {
  const above = ['main', 'perform', 'client', ...ENGINE_LAYERS.slice(0, ENGINE_LAYERS.indexOf(layer))];
  const upward = outside(
    `^(\\.\\./)+(${above.join('|')})(/|$)`,
    `Imports point down: ${ENGINE_LAYERS.join(', ')}.`,
  );
  return [EDITOR, CALLERS, upward, ...(layer === 'resolve' ? [] : [ARBORIST])];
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

  // The import rules of docs/architecture.md. For each file, the last entry that matches counts.
  restrictImports(['server/**'], [EDITOR, NPM, EXTENSION]),
  restrictImports(['server/model/*.ts'], [EDITOR, LSP, NPM, SYSTEM, outside('^\\.\\./|/disk/', MODEL)]),
  restrictImports(
    ['server/model/*/**'],
    [EDITOR, LSP, NPM, SYSTEM, outside('^\\.\\./\\.\\./|/disk/', MODEL)],
  ),
  restrictImports(['server/model/disk/**'], [EDITOR, LSP, NPM, outside('^\\.\\./\\.\\./', MODEL)]),
  restrictImports(
    ['server/rules/**'],
    [
      EDITOR,
      LSP,
      NPM,
      SYSTEM,
      outside('^\\.\\./(?!model/)|/disk', 'Rules import only the model, and are given their Host.'),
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
