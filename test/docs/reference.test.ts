import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import type { Command } from 'commander';
import { defineProgram } from '../../extension/cli/program';
import { contributes } from '../../package.json';
import { REPOSITORY } from '../support/scratch';

const lacking = (page: string, words: string[]) => {
  const text = fs.readFileSync(path.join(REPOSITORY, 'docs', page), 'utf8');
  const written = new Set(text.match(/[\w-]+(\.[\w-]+)*/g));
  return words.filter((word) => !written.has(word));
};

test('docs/cli.md has every command and flag', () => {
  const wordsOf = (command: Command): string[] => [
    command.name(),
    ...command.options.flatMap(({ long, hidden }) => (hidden || !long ? [] : long)),
    ...command.commands.flatMap(wordsOf),
  ];
  assert.deepEqual(lacking('cli.md', wordsOf(defineProgram())), []);
});

test('docs/editor.md has every command and setting', () => {
  const commands = contributes.commands.map(({ command }) => command);
  assert.deepEqual(
    lacking('editor.md', [...commands, ...Object.keys(contributes.configuration.properties)]),
    [],
  );
});

test('every link between the pages leads to a file and a heading', () => {
  const pages = [
    'README.md',
    'CHANGELOG.md',
    ...fs
      .readdirSync(path.join(REPOSITORY, 'docs'), { recursive: true, encoding: 'utf8' })
      .map((file) => path.join('docs', file)),
  ]
    .filter((file) => file.endsWith('.md'))
    .map((file) => path.join(REPOSITORY, file));
  const anchorsOf = (file: string) =>
    [...fs.readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading!
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    [...fs.readFileSync(page, 'utf8').matchAll(/\]\(([^)#]*)(?:#([^)]*))?\)/g)].flatMap(
      ([link, target, anchor]) => {
        const file = target ? path.join(page, '..', target) : page;
        return fs.existsSync(file) && (!anchor || anchorsOf(file).includes(anchor)) ? [] : `${page}: ${link}`;
      },
    ),
  );
  assert.deepEqual(broken, []);
});
