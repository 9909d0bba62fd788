// The engine may run on an editor's Node. Scripts, native builds, `engines` and platform checks belong to the user's.
import { disk } from '../../../server/model/disk/disk';
import { askNode, OWN_NODE, type UsersNode } from '../../../server/model/disk/users-node';
import { readManifest } from '../../../server/model/manifests/manifest';
import { findNodeCommand, findNpmFolder } from '../../../server/model/settings/npm-settings';

export interface Toolchain {
  node: UsersNode;
  /** Undefined when npm is not installed. */
  npm?: { folder: string; version?: string };
}

export function findToolchain(root: string): Toolchain {
  const command = findNodeCommand(disk);
  const isOther = command !== undefined && disk.files.realPath(command) !== OWN_NODE.path;
  const node = (isOther && askNode(command, root)) || OWN_NODE;
  const folder = findNpmFolder(disk, node.path);
  return { node, npm: folder ? { folder, version: readManifest(disk, folder)?.version } : undefined };
}
