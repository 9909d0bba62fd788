// What compilers and bundlers add to any code. Its absence from a source says nothing about that source.
import { runInNewContext } from 'node:vm';
import { browser } from 'globals/globals.json';

export const HELPER_PACKAGE =
  /^(@babel\/runtime|@swc\/helpers|@oxc-project\/runtime|tslib|core-js|regenerator-runtime)\b/;

/** The properties, and the words in the messages, of the helpers of Babel, TypeScript, SWC, esbuild and rollup. */
const HELPER_WORDS = `
  __esModule __proto__ __await __assign __awaiter __asyncGenerator __asyncValues __createBinding __decorate __exportStar
  __extends __generator __importDefault __importStar __read __rest __setModuleDefault __spreadArray __spreadArrays
  __values __classPrivateFieldGet __classPrivateFieldSet exports module require Module default use strict
  value done next return throw key get set enumerable configurable writable raw label sent trys ops setter getter
  function object string symbol number boolean undefined null Arguments Ui nt Clamped Array asyncIterator
  Cannot call class as a Super expression must either be or this hasn t been initialised super called Derived constructors
  may only Invalid attempt to spread destructure non iterable instance In order array objects have method
  iterate toPrimitive primitive Generator is already executing running Class extends not constructor defined
  Private private accessor was without member from an whose did declare it write read writable add the same more than once
  access field element present on initialize elements twice attempted in operator Dynamic of supported native code sham
  s n e f m u o a`;

const LIST_STANDARD = `
  const globals = Object.getOwnPropertyNames(globalThis);
  const owners = globals.flatMap((name) => [globalThis[name], globalThis[name]?.prototype]);
  [globals, owners.flatMap((owner) => Object.getOwnPropertyNames(owner ?? {}))]`;

let standard: { globals: Set<string>; words: Set<string> } | undefined;

function readStandard(): NonNullable<typeof standard> {
  const [globals, members] = runInNewContext(LIST_STANDARD) as [string[], string[]];
  return {
    globals: new Set([...globals, ...Object.keys(browser), 'arguments', 'process']),
    words: new Set([...members, ...wordsIn(HELPER_WORDS)]),
  };
}

export function isHelperWord(word: string): boolean {
  return (standard ??= readStandard()).words.has(word);
}

export function isStandardGlobal(name: string): boolean {
  return (standard ??= readStandard()).globals.has(name);
}

/** Numbers are left out, since a minifier computes them. */
export function wordsIn(text: string): string[] {
  return text.match(/[A-Za-z_$][\w$]*/g) ?? [];
}
