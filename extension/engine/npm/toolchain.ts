// The engine may run on an editor's Node. Scripts, native builds and `engines` belong to the user's.
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import which from 'which';
import { disk } from '../../../server/model/disk/disk';
import { realPathOrSame } from '../../../server/model/host';
import { readManifest } from '../../../server/model/manifests/manifest';
import { findNpmFolder } from '../../../server/model/npm-settings';

export interface Toolchain {
  node: string;
  nodeVersion: string;
  /** Undefined when npm is not installed. */
  npm?: { folder: string; version?: string };
}

const OWN_NODE = { node: process.execPath, nodeVersion: process.version };

export function findToolchain(root: string): Toolchain {
  const { node, nodeVersion } = findNode(root);
  const npm = readManifest(disk, findNpmFolder(disk) ?? path.join(node, '../../lib/node_modules/npm'));
  return { node, nodeVersion, npm: npm && { folder: npm.folder, version: npm.version } };
}

function findNode(root: string): { node: string; nodeVersion: string } {
  const command = which.sync('node', { nothrow: true });
  if (!command || realPathOrSame(disk, command) === OWN_NODE.node) return OWN_NODE;
  // A version manager's shim chooses the real Node by the folder it runs in.
  const script = 'process.version + " " + process.execPath';
  const answer = execFileSync(command, ['-p', script], { cwd: root, encoding: 'utf8', windowsHide: true });
  const [, nodeVersion, node] = /^(v\S+) (.+?)\r?$/m.exec(answer) ?? [];
  return node && nodeVersion ? { node, nodeVersion } : OWN_NODE;
}
