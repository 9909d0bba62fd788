// npm's names for our commands, and the commands that stay npm's.
import type { Command } from 'commander';

/** The first of each is shown in the help. */
const ALIASES = {
  install: 'i add in ins inst insta instal isnt isnta isntal isntall',
  ci: 'clean-install install-clean ic isntall-clean',
  uninstall: 'rm remove r un',
  update: 'up upgrade u udpate',
  ls: 'list',
  why: 'explain',
  link: 'ln',
  init: 'innit',
};

const LEFT_TO_NPM =
  `access add-user adduser audit author bugs c cache cit clean-install-test completion config create ddp
  dedupe deny-scripts deprecate diff dist-tag dist-tags docs doctor edit exec explore find find-dupes fund get help-search
  home info install-ci-test install-scripts install-test issues it la ll login logout org owner ping pkg prefix profile prune
  query rb rebuild repo restart root run run-script s sbom se search set show stage star stars start stop t team test token
  trust tst undeprecate unpublish unstar v version view whoami x`.split(/\s+/);

export function addAliases(program: Command): void {
  for (const [name, aliases] of Object.entries(ALIASES)) {
    program.commands.find((command) => command.name() === name)?.aliases(aliases.split(' '));
  }
}

export function declineNpmCommand(program: Command, word = ''): void {
  if (LEFT_TO_NPM.includes(word)) program.error(`error: "${word}" is npm's job. Run "npm ${word}" instead.`);
}
