import { LINK_RECORDS_LOCATION, type LinkRecord } from '../../../server/model/link-records';
import type { ChangeableProject } from '../changeable-project';
import { writeState } from '../state-file';

/** Keeps whatever else is in the file, and deletes it once there is nothing. */
export function writeLinkRecords({ root, records }: ChangeableProject, links: LinkRecord[]): void {
  const json = { ...records.json };
  if (links.length > 0) json.links = Object.fromEntries(links.map(({ key, path }) => [key, path]));
  else delete json.links;
  writeState(root, LINK_RECORDS_LOCATION, json);
}
