import type { FaultPlace } from '../../../../server/model/links/builds/facts';

/** Why a package cannot be compiled as it is published. The message is a clause, without a full stop. */
export class Fault extends Error {
  constructor(
    message: string,
    /** The file is relative to the clone's root. */
    readonly place?: Omit<FaultPlace, 'message'>,
  ) {
    super(message);
  }

  describe(): string {
    return this.place ? `at ${this.place.file}:${this.place.line}, ${this.message}` : this.message;
  }
}
