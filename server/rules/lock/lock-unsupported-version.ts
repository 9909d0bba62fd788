import { NEWEST_READABLE_VERSION } from '../../model/managers/npm/read-lock';
import type { Rule } from '../rule';

export const lockUnsupportedVersion: Rule = {
  code: 'lock-unsupported-version',
  severity: 'warning',
  explanation: `\`lockfileVersion\` is above ${NEWEST_READABLE_VERSION}, so the lock is not compared with package.json.`,
  *check({ npmLock: lock }) {
    if (!lock || lock.version <= NEWEST_READABLE_VERSION) return;
    yield {
      place: { file: lock.file, path: ['lockfileVersion'], part: 'value' },
      message: `Lockstep reads locks up to version ${NEWEST_READABLE_VERSION}, so this one is not checked.`,
    };
  },
};
