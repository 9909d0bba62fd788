import {
  FIX_COMMANDS,
  type InstallArgument,
  type LinkFixArgument,
  type MakeLinkArgument,
  type ScriptArgument,
} from '../protocol';

/** What to tell the user of an editor that cannot run a fix's command. The server never changes a project. */
export function adviceFor(command: string, argument: unknown): string {
  const {
    root = 'the project',
    lockOnly,
    name,
    folder,
    key,
    script,
  } = (argument ?? {}) as Partial<InstallArgument & MakeLinkArgument & LinkFixArgument & ScriptArgument>;
  switch (command) {
    case FIX_COMMANDS.install:
      return `Run "lockstep install${lockOnly ? ' --package-lock-only' : ''}" in ${root}.`;
    case FIX_COMMANDS.makeLink:
      return `In ${root}, run "lockstep install" with ${name}@latest, then "lockstep link" with ${folder}.`;
    case FIX_COMMANDS.update:
      return `In ${root}, run "lockstep update --latest" with ${name}.`;
    case FIX_COMMANDS.installThere:
      return `Run an install in ${folder}.`;
    case FIX_COMMANDS.restoreLinks:
      return `Run "lockstep link --restore" in ${root}.`;
    case FIX_COMMANDS.unlink:
      return `In ${root}, run "lockstep unlink" with ${key}.`;
    case FIX_COMMANDS.syncLink:
      return `In ${root}, link ${key} again with "lockstep link --sync".`;
    case FIX_COMMANDS.buildLink:
      return `In ${root}, link ${key} again with "lockstep link --build --watch".`;
    case FIX_COMMANDS.runScript:
      return `Run the script "${script}" in ${folder}.`;
    default:
      return 'Replace the specifier with a relative path, such as file:../folder.';
  }
}
