// Every command, argument and flag. They are a public interface.
import { Command, InvalidArgumentError, Option } from 'commander';
import { version } from '../../package.json';
import {
  asInstallCommand,
  collectOmitted,
  withChangeOptions,
  withInstallOptions,
  withWorkspace,
} from './install-options';
import { action } from './load-action';
import { addAliases } from './npm-words';

export function defineProgram(): Command {
  const program = new Command('lockstep')
    .description('Keeps package.json, the lockfile, node_modules and your development links in step.')
    .version(version, '-v, --version')
    .showHelpAfterError('Run "lockstep --help" for usage.')
    .exitOverride();
  defineReading(program.commandsGroup('Reading:'));
  defineInstalling(program.commandsGroup('Installing:'));
  defineLinking(program.commandsGroup('Linking:'));
  defineAuthoring(program.commandsGroup('Authoring:'));
  defineStore(program.commandsGroup('Other:'));
  addAliases(program);
  return program.helpCommand(true);
}

function defineReading(program: Command): void {
  withFormats(program.command('check'), 'github', 'sarif')
    .description('report problems in package.json and the lockfile')
    .argument('[folder]', 'a folder in the project', '.')
    .option('--fix', 'apply the safe text fixes first')
    .option('--installed', 'check node_modules and the development links too')
    .action(action('check', 'check'));
  withWorkspace(program.command('ls'))
    .description('show the dependency tree')
    .argument('[name[@range]...]', 'show only the ways to these packages')
    .option('-a, --all', 'show every level')
    .option('--depth <levels>', 'show this many levels below the first', parseDepth)
    .option('--omit <type>', 'leave out dev, optional or peer dependencies; may be repeated', collectOmitted)
    .option('--json', 'print the tree as JSON')
    .option('--no-unicode', 'draw the tree in ASCII')
    .action(action('ls', 'ls'));
  withWorkspace(program.command('why'))
    .description('show the chains that bring a package in')
    .argument('<name[@range]>', 'the package')
    .option('--json', 'print the chains as JSON')
    .action(action('why', 'why'));
  withWorkspace(program.command('outdated'))
    .description('list dependencies that are missing or have newer versions')
    .argument('[name...]', 'look only at these')
    .option('--json', 'print the rows as JSON')
    .action(action('outdated', 'outdated'));
  withFormats(program.command('changes'), 'markdown')
    .description('list the packages that the lockfile adds, removes and changes')
    .argument('[ref]', 'the git branch, tag or commit to compare with', 'HEAD')
    .addOption(
      new Option('--diff <name>', "show how that package's files change, as a unified diff").conflicts([
        'json',
        'format',
      ]),
    )
    .action(action('changes', 'changes'));
}

function defineInstalling(program: Command): void {
  asInstallCommand(program.command('install')).action(action('install', 'install'));
  withInstallOptions(program.command('ci'))
    .description('install exactly what is locked, into an empty node_modules')
    .action(action('install', 'ci'));
  withEverywhere(withChangeOptions(program.command('uninstall')))
    .description('remove dependencies')
    .argument('<name...>', 'the packages to remove')
    .option('--save', 'remove them from package.json (the default)')
    .option('--no-save', 'change neither package.json nor the lockfile')
    .action(action('install', 'uninstall'));
  withEverywhere(withChangeOptions(program.command('update')))
    .description('move packages to the newest versions that their ranges allow')
    .argument('[name...]', 'the packages to update; all by default')
    .option('--save', 'raise the ranges in package.json too')
    .option('--latest', 'go to the latest versions, with the dependencies that have to go along')
    .action(action('install', 'update'));
  program
    .command('approve-scripts')
    .description('run install scripts that were held, and allow them in package.json')
    .argument('[name...]', 'the packages to approve')
    .option('--all', 'approve every package that is held')
    .option('-g, --global', "act on npm's global folder")
    .action(action('install', 'approveScripts'));
}

function defineLinking(program: Command): void {
  const recipe = ['installCommand', 'buildCommand', 'watchCommand', 'forgetCommands'];
  const mode = (flag: string, description: string, conflicts: string[]): Option =>
    new Option(flag, description).conflicts([
      'sync',
      'build',
      'source',
      'dryRun',
      'workspace',
      ...recipe,
      ...conflicts,
    ]);
  withWorkspace(program.command('link'))
    .description('load a package from a local folder, without changing package.json or the lockfile')
    .argument(
      '[path or name...]',
      "a package's or a monorepo's folder, a registered name, or a repository's address; a [name@]range after it replaces only those copies",
    )
    .option('--clone', "clone the named dependency's repository at the locked version, and link that")
    .option('--ref <ref>', 'clone at this branch, tag or commit instead')
    .option('--into <folder>', "clone into this folder, instead of beside the project's repository")
    .option('--sync', 'keep a copy that takes its peers from this project, instead of a symlink')
    .option(
      '--build',
      "first install and build the packages with their own manager, which runs the clone's code",
    )
    .addOption(
      new Option(
        '--source',
        'compile the source in place of the published files, with no install and none of its scripts',
      ).conflicts(['build', ...recipe]),
    )
    .option(
      '--watch',
      'until Ctrl-C, keep builds, copies and dev servers current, and put links back after npm',
    )
    .option('--install-command <command>', 'install the clone with this, from now on; implies --build')
    .option('--build-command <command>', 'build with this, from now on; an empty one means no build')
    .option('--watch-command <command>', 'with --watch, keep this running between builds, from now on')
    .option('--forget-commands', 'go back to the commands that Lockstep would choose; implies --build')
    .option('--dry-run', 'print what would be built and linked, and change nothing')
    .addOption(
      mode('--register', 'offer this folder to other projects by its name', ['watch', 'restore', 'list']),
    )
    .addOption(mode('--restore', 'put back the links that npm has wiped', ['list']))
    .addOption(mode('--list', "show this project's links", ['watch']))
    .option('--json', 'with --list, print JSON')
    .showHelpAfterError()
    .action(action('link', 'link'));
  program
    .command('unlink')
    .description('undo a development link and restore the locked version')
    .argument('[name[@range] or path...]', 'the links to undo; all by default')
    .action(action('link', 'unlink'));
  program
    .command('vendor')
    .description('turn development links into tarballs to commit, which everyone installs')
    .argument('[name...]', 'the links to vendor; all by default')
    .addOption(new Option('--build', "build them first, which runs the clone's code").conflicts('dryRun'))
    .option('--into <folder>', 'write into this folder, instead of vendor')
    .option('--dry-run', 'print what would be written, and change nothing')
    .action(action('vendor', 'vendor'));
  program
    .command('unvendor')
    .description('go back to the published packages, and remove the vendored files')
    .argument('[name...]', 'the vendored packages; all by default')
    .option('--dry-run', 'print what would be put back, and change nothing')
    .action(action('vendor', 'unvendor'));
}

function defineAuthoring(program: Command): void {
  program
    .command('init')
    .description('write a package.json and a lockfile in this folder')
    // npm's flag for asking nothing, which is all that this command does.
    .addOption(new Option('-y, --yes').hideHelp())
    .action(action('authoring', 'init'));
  program
    .command('shrinkwrap')
    .description('refresh the lockfile, and name it npm-shrinkwrap.json')
    .action(action('authoring', 'shrinkwrap'));
  program
    .command('snapshot')
    .description('write the installed versions into package.json')
    .option('--all', 'add the rest of the top level of node_modules')
    .action(action('authoring', 'snapshot'));
  withPackOptions(program.command('pack'))
    .description("make the package's tarball, unless a bundled dependency is linked")
    .option('--pack-destination <folder>', 'where to write it')
    .action(action('authoring', 'pack'));
  withPackOptions(program.command('publish'))
    .description('pack, and upload to the registry')
    .option('--tag <name>', 'the tag to publish under, instead of latest')
    .addOption(
      new Option('--access <level>', 'who may install a scoped package').choices(['public', 'restricted']),
    )
    .option('--otp <code>', 'a one-time password')
    .action(action('authoring', 'publish'));
}

function defineStore(program: Command): void {
  const store = program
    .command('store')
    .description('look after the pristine copies that installs are filled from');
  store
    .command('status', { isDefault: true })
    .description('show its size, and the projects that use it')
    .action(action('store', 'storeStatus'));
  store
    .command('verify')
    .description('remove packages whose files have changed')
    .action(action('store', 'storeVerify'));
  store
    .command('prune')
    .description('remove packages that no known project has locked')
    .action(action('store', 'storePrune'));
}

function withFormats(command: Command, ...formats: string[]): Command {
  return command
    .addOption(new Option('--json', 'print JSON').conflicts('format'))
    .addOption(
      new Option('--format <format>', 'how to print').choices(['text', 'json', ...formats]).default('text'),
    );
}

function withEverywhere(command: Command): Command {
  return command
    .addOption(
      new Option('--everywhere', 'act on every known project, after asking').conflicts([
        'global',
        'workspace',
      ]),
    )
    .option('-y, --yes', 'do not ask');
}

function withPackOptions(command: Command): Command {
  return command
    .option('--bundle-modified', 'include the dependencies that were edited in node_modules')
    .option('--ignore-scripts', 'run no scripts')
    .option('--dry-run', 'only say what would be done');
}

function parseDepth(value: string): number {
  if (!/^(\d+|Infinity)$/.test(value)) throw new InvalidArgumentError('Give a whole number, such as 1.');
  return Number(value);
}
