// Turns what git printed about a repository into a cause and a next step.
import { withoutCredentials } from './address';

type Trouble = 'login' | 'host-key' | 'missing' | 'stalled' | 'certificate' | 'unreachable' | 'other';

const SIGNS: [Trouble, RegExp][] = [
  ['stalled', /Operation too slow/],
  ['host-key', /Host key verification failed/],
  ['login', /could not read (Username|Password)|Authentication failed|Permission denied \(|error: 40[13]/],
  ['missing', /not found|does not (exist|appear to be)|error: 4(04|10|51)/i],
  ['certificate', /certificate/i],
  [
    'unreachable',
    /resolve (host|proxy)|(Failed|Couldn't) (to )?connect|Connection (refused|timed out|reset)|unreachable/i,
  ],
];

const ADVICE: Record<Trouble, string> = {
  login: 'It is private, or it is gone. If you have access, sign in with git in a terminal, and try again.',
  'host-key': 'ssh does not know that host yet. Connect to it once in a terminal, and try again.',
  missing: 'It is gone, or your account cannot see it. If it has moved, link its new address.',
  stalled: 'It stopped answering. Try again later.',
  certificate:
    "Its certificate is not trusted. If your network has its own authority, set git's http.sslCAInfo.",
  unreachable: "Its host cannot be reached. Check the network and git's proxy settings.",
  other: '',
};

export interface Attempt {
  url: string;
  complaint: string;
  /** After how many seconds of silence git was ended. */
  stalledAfter?: number;
}

export function troubleOf({ complaint, stalledAfter }: Attempt): Trouble {
  return stalledAfter ? 'stalled' : (SIGNS.find(([, sign]) => sign.test(complaint))?.[0] ?? 'other');
}

/** The first address decides the advice, since the others were only tried in hope. */
export function describeAttempts(verb: string, attempts: [Attempt, ...Attempt[]]): string {
  const headline = `Could not ${verb} ${attempts[0].url}. ${ADVICE[troubleOf(attempts[0])]}`.trim();
  const lines = attempts.map(
    (each, index) => `  ${index > 0 ? `then ${each.url}` : 'git'}: ${causeIn(each)}`,
  );
  return withoutCredentials([headline, ...lines].join('\n'));
}

export function causeIn({ complaint, stalledAfter }: Omit<Attempt, 'url'>): string {
  if (stalledAfter) return `no answer for ${stalledAfter} s`;
  const lines = complaint.split(/[\r\n]+/).map((line) => line.trim());
  const cause = lines.find((line) => /^(fatal|error|ssh):|Permission denied|Host key verif/i.test(line));
  return withoutCredentials(cause ?? lines.findLast(Boolean) ?? 'it was ended').replace(
    /^(fatal|error): /,
    '',
  );
}
