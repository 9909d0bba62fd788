import { setTimeout as sleep } from 'node:timers/promises';

/** Repeats an assertion until it holds. The limit is there to end a hang, not to measure speed. */
export async function eventually<Result>(assertion: () => Result | PromiseLike<Result>): Promise<Result> {
  const deadline = Date.now() + 45_000;
  for (;;) {
    try {
      return await assertion();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(50);
    }
  }
}
