#!/usr/bin/env node
// The `lockstep` command. Results go to stdout; progress and warnings to stderr.
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { version } from '../../package.json';
import { check } from './check';
import { approveScripts, ci, install, uninstall, update } from './install';
import { link, unlink } from './link';
import { ls } from './ls';
import { outdated } from './outdated';
import { printError } from './terminal';

const EXIT_FAILURE = 1;
const EXIT_USAGE = 2;

const program = new Command('lockstep')
  .description('Keeps package.json, the lock, node_modules and your development links in step.')
  .version(version, '-v, --version')
  .showHelpAfterError('Run "lockstep --help" for usage.')
  .exitOverride();

program
  .command('check')
  .description('report problems in package.json and the lock')
  .argument('[folder]', 'a folder in the project', '.')
  .option('--json', 'print the findings as JSON')
  .option('--fix', 'apply the safe text fixes first')
  .option('--installed', 'check node_modules too')
  .action(check);

program
  .command('ls')
  .description('show the dependency tree')
  .option('-a, --all', 'show every level')
  .option('--json', 'print the tree as JSON')
  .option('--no-unicode', 'draw the tree in ASCII')
  .action(ls);

program
  .command('outdated')
  .description('list dependencies that are missing or have newer versions')
  .option('--json', 'print the rows as JSON')
  .action(outdated);

withInstallOptions(program.command('install').alias('i'))
  .description('install dependencies, keeping development links')
  .argument('[specifier...]', 'packages to add: name, name@range, a path or a URL')
  .option('--save', 'record added packages in package.json (the default)')
  .option('--no-save', 'change neither package.json nor the lock')
  .option('-P, --save-prod', 'add to dependencies')
  .option('-D, --save-dev', 'add to devDependencies')
  .option('-O, --save-optional', 'add to optionalDependencies')
  .option('--save-peer', 'add to peerDependencies')
  .option('-E, --save-exact', 'save the exact version, not a range')
  .option('--resolve-links', 'make development links from the link fields in the lock')
  .addOption(new Option('--link').hideHelp())
  .action(install);

withInstallOptions(program.command('ci'))
  .description('install exactly what is locked into an empty node_modules, keeping development links')
  .action(ci);

withInstallOptions(program.command('uninstall').aliases(['rm', 'remove']))
  .description('remove dependencies')
  .argument('<name...>', 'the packages to remove')
  .option('--save', 'remove them from package.json (the default)')
  .option('--no-save', 'change neither package.json nor the lock')
  .action(uninstall);

withInstallOptions(program.command('update'))
  .description('move packages to the newest versions that their ranges allow')
  .argument('[name...]', 'the packages to update; all by default')
  .action(update);

program
  .command('approve-scripts')
  .description('run install scripts that were held, and allow them in package.json')
  .argument('[name...]', 'the packages to approve')
  .option('--all', 'approve every package that is held')
  .action(approveScripts);

program
  .command('link')
  .alias('ln')
  .description('load a package from a local folder, without changing package.json or the lock')
  .argument('[path or name]', "the package's folder, or the name that it was registered by")
  .argument('[[name@]range]', 'replace only the copies in this range')
  .option('--sync', 'keep a copy that takes its peers from this project, instead of a symlink')
  .option('--watch', 'keep synced links current until Ctrl-C')
  .addOption(
    new Option('--register', 'offer this folder to other projects by its name').conflicts([
      'sync',
      'watch',
      'restore',
      'list',
    ]),
  )
  .addOption(new Option('--restore', 'put back the links that npm has wiped').conflicts(['sync', 'list']))
  .addOption(new Option('--list', "show this project's links").conflicts(['sync', 'watch']))
  .showHelpAfterError()
  .action(link);

program
  .command('unlink')
  .description('undo a development link and restore the locked version')
  .argument('[name[@range] or path]', 'the link to undo; all by default')
  .action(unlink);

function withInstallOptions(command: Command): Command {
  return command
    .option(
      '--omit <type>',
      'leave dev, optional or peer packages off the disk; may be repeated',
      collectOmitted,
    )
    .option('-w, --workspace <name>', 'act on this workspace; may be repeated', collect)
    .option('--ignore-scripts', 'run no scripts')
    .option('--dangerously-allow-all-scripts', 'run install scripts that allowScripts does not list')
    .option('--offline', "use only npm's cache")
    .option('--package-lock-only', 'update the lock, not node_modules');
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function collectOmitted(value: string, earlier?: string[]): string[] {
  if (!['dev', 'optional', 'peer'].includes(value)) {
    throw new InvalidArgumentError('Choose dev, optional or peer.');
  }
  return collect(value, earlier);
}

// A reader such as `head` may stop early.
process.stdout.on('error', () => process.exit());

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
  } else {
    printError(error instanceof Error ? error.message : String(error));
    process.exitCode = EXIT_FAILURE;
  }
});
