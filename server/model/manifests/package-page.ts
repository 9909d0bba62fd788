// Where people read what is new in a package. A manifest is somebody else's text, so only web addresses come out.
import hostedGitInfo from 'hosted-git-info';
import { asObject, asString, type JsonObject } from '../text/json';

const RELEASES = new Map([
  ['github', '/releases'],
  ['gitlab', '/-/releases'],
]);

export function pageOf({ repository, homepage }: JsonObject): string | undefined {
  const address = asString(repository) ?? asString(asObject(repository).url) ?? '';
  const hosted = hostedGitInfo.fromUrl(address);
  const suffix = hosted && RELEASES.get(hosted.type);
  const releases = suffix && hosted.browse({ noCommittish: true }) + suffix;
  return [releases, asString(homepage), address.replace(/^git\+/, '')].map(asWebAddress).find(Boolean);
}

function asWebAddress(text = ''): string | undefined {
  const address = URL.canParse(text) ? new URL(text) : undefined;
  // A user name can make one host look like another.
  return address && /^https?:$/.test(address.protocol) && !address.username ? address.href : undefined;
}
