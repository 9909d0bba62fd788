import type { LockedPackage } from '../lock/lock';
import type { Origin } from '../lock/source';

/** One package, at however many locations. */
export interface Copy extends Origin {
  name: string;
  /** Version 1 has none for a commit, a tarball or a folder. */
  version?: string;
  /** The folder, commit or tarball. Undefined for a registry's package. */
  source?: string;
  /** Undefined when the lock does not say. */
  host?: string;
  hasInstallScript: boolean;
  systemLimits: string[];
  entries: [LockedPackage, ...LockedPackage[]];
}
