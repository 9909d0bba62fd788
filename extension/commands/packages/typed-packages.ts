// What is typed or pasted into "Add dependency": specifiers, or a whole command from a package's README.

export interface TypedPackages {
  specifiers: string[];
  /** npm's flags for the section and the range that the command asks for. */
  section?: string;
  isExact: boolean;
}

const COMMAND = /^\s*(\$ *)?(npm|pnpm|yarn|bun|lockstep) +(install|add|i|a)(\s|$)/;
const SECTION_FLAGS: [RegExp, string][] = [
  [/^(-\w*[Dd]\w*|--(save-)?dev(elopment)?)$/, '--save-dev'],
  [/^(-\w*O\w*|--(save-)?optional)$/, '--save-optional'],
  [/^--(save-)?peer$/, '--save-peer'],
];
/** These choose a workspace, which the user has done already. */
const TAKES_VALUE = /^(--filter|-F|--workspace|--cwd)$/;

export function parseTypedPackages(text: string): TypedPackages {
  const [command, , manager] = COMMAND.exec(text) ?? [];
  // A path with spaces is written in quotes.
  const words = [...text.slice(command?.length).matchAll(/"([^"]+)"|'([^']+)'|\S+/g)].map(
    ([word, double, single]) => double ?? single ?? word,
  );
  const takesValue = (word = ''): boolean => TAKES_VALUE.test(word) || (word === '-w' && manager === 'npm');
  const flags = words.filter((word) => word.startsWith('-'));
  const isPeer = manager === 'yarn' && flags.includes('-P');
  const named = SECTION_FLAGS.find(([spelling]) => flags.some((flag) => spelling.test(flag)))?.[1];
  return {
    specifiers: words.filter((word, index) => !word.startsWith('-') && !takesValue(words[index - 1])),
    section: isPeer ? '--save-peer' : (named ?? (command && '--save-prod')),
    isExact: flags.some((flag) => /^(-\w*E\w*|--(save-)?exact)$/.test(flag)),
  };
}
