#!/usr/bin/env node
// The `lockstep` command. Results go to stdout; progress and warnings to stderr.
import { CommanderError } from 'commander';
import { defineProgram } from './program';
import { printError } from './terminal';

const EXIT_FAILURE = 1;
const EXIT_USAGE = 2;

// A reader such as `head` may stop early.
process.stdout.on('error', () => process.exit());

defineProgram()
  .parseAsync()
  .catch((error: unknown) => {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
    } else {
      printError(error instanceof Error ? error.message : String(error));
      process.exitCode = EXIT_FAILURE;
    }
  });
