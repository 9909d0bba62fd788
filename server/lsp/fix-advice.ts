import { FIX_COMMANDS, type InstallArgument, type MakeLinkArgument } from './protocol';

/** What to tell the user of an editor that cannot run a fix's command. The server never changes a project. */
export function adviceFor(command: string, argument: unknown): string {
  const {
    root = 'the project',
    lockOnly,
    name,
    folder,
  } = (argument ?? {}) as Partial<InstallArgument & MakeLinkArgument>;
  switch (command) {
    case FIX_COMMANDS.install:
      return `Run "lockstep install${lockOnly ? ' --package-lock-only' : ''}" in ${root}.`;
    case FIX_COMMANDS.makeLink:
      return `In ${root}, run "lockstep install" with ${name}@latest, then "lockstep link" with ${folder}.`;
    default:
      return 'Replace the specifier with a relative path, such as file:../folder.';
  }
}
