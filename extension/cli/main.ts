// The `lockstep` command. Results go to stdout; progress and warnings to stderr.
import { CommanderError } from 'commander';
import { takeNpmFlags } from './npm-flags';
import { declineNpmCommand } from './npm-words';
import { defineProgram } from './program';
import { rememberFlags } from './settings';
import { printError, printWarning } from './terminal';

const EXIT_FAILURE = 1;
const EXIT_USAGE = 2;

// A reader such as `head` may stop early, which is no reason to leave a change half made.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

// npm's git library calls url.parse. Node keeps quiet about that in node_modules, but not in a bundle.
process.noDeprecation = true;

async function main(): Promise<void> {
  const program = defineProgram();
  const { words, settings, unknown } = await takeNpmFlags(program, process.argv.slice(2));
  declineNpmCommand(program, words[0]);
  rememberFlags(settings);
  for (const flag of unknown) {
    printWarning(`${flag} is not a setting of npm's. It is passed on to install scripts.`);
  }
  await program.parseAsync(words, { from: 'user' });
}

main()
  .catch((error: unknown) => {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
    } else {
      printError(error instanceof Error ? error.message : String(error));
      process.exitCode = EXIT_FAILURE;
    }
  })
  // The store's threads and the registry's sockets would keep us waiting.
  .finally(() => process.stderr.write('', () => process.stdout.write('', () => process.exit())));
