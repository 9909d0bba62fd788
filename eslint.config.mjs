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
  regex: '/engine/(?!(client|messages|summaries)$)',
  allowTypeImports: true,
  message: 'The engine is a bundle of its own, loaded on first use: go through engine/client or cli/run.',
};
const outside = (regex, message) => ({ regex, message });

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
  restrictImports(
    ['server/model/**'],
    [EDITOR, LSP, NPM, outside('^\\.\\./', 'The model imports nothing else of ours.')],
  ),
  restrictImports(
    ['server/model/**'],
    [
      EDITOR,
      LSP,
      NPM,
      SYSTEM,
      outside('^\\.\\./|^\\./disk', 'The model imports nothing else of ours, and is given its Host.'),
    ],
    ['server/model/disk*.ts'],
  ),
  restrictImports(
    ['server/model/*/**'],
    [
      EDITOR,
      LSP,
      NPM,
      SYSTEM,
      outside('^\\.\\./(\\.\\./|disk)', 'The model imports nothing else of ours, and is given its Host.'),
    ],
  ),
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
    ['extension/cli/**'],
    [EDITOR, NPM, ENGINE_INTERNALS, outside('/(views|commands)/', 'The CLI has no editor.')],
  ),
  restrictImports(
    ['extension/engine/**'],
    [EDITOR, outside('/(views|commands|cli)/', 'The engine knows none of its callers.')],
  ),
);
